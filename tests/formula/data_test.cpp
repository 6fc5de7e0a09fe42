#include <catch2/catch.hpp>
#include <cmath>
#include <cstring>
#include <numeric>

#include "core/join.hpp"
#include "core/random.hpp"
#include "formula/levels.hpp"
#include "support.hpp"

namespace lapwing::testing {
namespace {

using Catch::Contains;
using core::count;
using core::Index;
using core::infinity;

constexpr const char* with_offset = "y ~ offset(log(e))";

Table counts(const Words& y, const Numbers& e = {1, 2, 3, 4}) {
  return Table({Column("id", Words{"a", "b", "c", "d"}), Column("y", y), Column("e", e)});
}

bool same_bits(const Numbers& a, const Numbers& b) {
  return a.size() == b.size() && (a.empty() || std::memcmp(a.data(), b.data(), a.size() * sizeof(double)) == 0);
}

std::vector<std::size_t> shuffled(std::size_t size, core::Random& random) {
  std::vector<std::size_t> order(size);
  std::iota(order.begin(), order.end(), 0);
  for (std::size_t k = size; k > 1; --k)
    std::swap(order[k - 1], order[static_cast<std::size_t>(random.uniform() * static_cast<double>(k))]);
  return order;
}

Graph relisted(const Graph& graph, const std::vector<std::size_t>& order) {
  Words ids(graph.size());
  std::vector<Link> links;
  for (int area = 0; area < count(graph); ++area) {
    ids[order[area]] = graph.ids()[area];
    for (const int other : graph.neighbours(area))
      links.push_back({static_cast<int>(order[area]), static_cast<int>(order[other])});
  }
  return {ids, links};
}

Table areas_by_years(core::Random& random) {
  Numbers id, year, x, e;
  Words y, f;
  for (int row = 0; row < 300; ++row) {
    id.push_back(1 + row % 12);
    year.push_back(2000 + std::floor(5 * random.uniform()));
    x.push_back(random.normal());
    e.push_back(1 + random.uniform());
    y.push_back(row % 17 == 0 ? "" : row % 13 == 0 ? "<3" : std::to_string(static_cast<int>(6 * random.uniform())));
    f.emplace_back(random.uniform() < 0.3 ? "m" : "n");
  }
  return Table(
      {Column("id", id), Column("year", year), Column("x", x), Column("e", e), Column("y", y), Column("f", f)});
}

}  // namespace

TEST_CASE("shuffling the rows and the graph changes no bit of the problem") {
  core::Random random(7);
  const Table data = areas_by_years(random);
  const Graph graph = Graph::lattice(3, 4);
  const auto order = shuffled(data.rows(), random);
  const Graph other_graph = relisted(graph, shuffled(graph.size(), random));
  for (const Family family : {Family::poisson, Family::gaussian}) {
    for (const std::string terms : {"scale(x) * f + offset(log(e)) + car(id) + rw1(year)", "poly(x, 3) + ns(e, 2)",
                                    "iid(year, by = x) + bym2(id)"}) {
      const core::Problem a = model::build_problem("y ~ " + terms, data, graph, {.family = family});
      const core::Problem b = model::build_problem("y ~ " + terms, data.select(order), other_graph, {.family = family});
      CHECK(a.design.column == b.design.column);
      CHECK(same_bits(a.design.value, b.design.value));
      CHECK(same_bits(a.likelihood.y, b.likelihood.y));
      CHECK(same_bits(a.likelihood.offset, b.likelihood.offset));
      CHECK(same_bits(a.coefficients.value, b.coefficients.value));
      CHECK(same_bits(a.blocks.back().pattern.value, b.blocks.back().pattern.value));
      CHECK(same_bits(a.starting_theta(), b.starting_theta()));
      CHECK(a.log_prior(a.starting_theta()) == b.log_prior(b.starting_theta()));
      std::vector<Index> expected;
      for (const std::size_t row : order) expected.push_back(a.site_of_row[row]);
      CHECK(b.site_of_row == expected);
    }
  }
}

TEST_CASE("rows meet their areas by id, and an area without a row stays") {
  const Table data({Column("id", Words{"1", "10", "2"}), Column("y", Numbers{1, 2, 3})});
  const core::Problem problem = model::build_problem("y ~ icar(id)", data, path({"10", "9", "2", "1"}), {});
  const core::Effect& effect = problem.effects[0];
  CHECK(effect.levels == Words{"1", "2", "9", "10"});
  for (Index row = 0; row < 3; ++row) {
    const Index site = problem.site_of_row[row];
    CHECK(effect.levels[problem.design.column[problem.design.start[site]]] == data["id"].text(row));
    CHECK(problem.likelihood.y[site] == row + 1);
  }
  CHECK_THAT(joined(problem.notes), Contains("no row in the data, and is still estimated: `9`"));
  CHECK(problem.description["areas"].number() == 4);
  CHECK(problem.description["area_column"].text() == "id");
}

TEST_CASE("a failed join says how many ids, which, and why") {
  const auto failure = [](const Words& in_data, const Words& in_graph) {
    return refusal("y ~ icar(id)", Table({Column("id", in_data), Column("y", Numbers{3, 2})}), {}, path(in_graph));
  };
  CHECK_THAT(failure({"a", "B"}, {"a", "b"}),
             Contains("row 2: 1 of the 2 ids") && Contains("`B` looks like `b`") && Contains("letter case"));
  CHECK_THAT(failure({"1001", "1003"}, {"01001", "01003"}),
             Contains("2 of the 2 ids") && Contains("`01001`") && Contains("leading zeros"));
  CHECK_THAT(failure({"1001.0", "1003.0"}, {"01001", "01003"}), Contains("decimal") && Contains("leading zeros"));
  CHECK_THAT(failure({"1e+05", "7"}, {"100000", "7"}), Contains("decimal"));
  CHECK_THAT(failure({"S 1", "S2"}, {"S1", "S2"}), Contains("blanks"));
  CHECK_THAT(failure({"ÁVILA", "León"}, {"Ávila", "León"}), Contains("letter case"));
  CHECK_THAT(failure({"p", "q"}, {"3", "2"}), Contains("same codes") && Contains("column `y` does match"));
  CHECK_THAT(failure({"a", ""}, {"a", "b"}), Contains("row 2: `id` is missing"));
}

TEST_CASE("suppressed counts become intervals") {
  const std::vector<std::tuple<std::string, double, double>> cases = {
      {"<10", 0, 9},        {"< 10", 0, 9},      {"<=9", 0, 9}, {"≤9", 0, 9},  {">5", 6, infinity},
      {">=5", 5, infinity}, {"5+", 5, infinity}, {"1-9", 1, 9}, {"1–9", 1, 9}, {"1 to 9", 1, 9}};
  for (const auto& [cell, low, high] : cases) {
    const core::Problem problem = model::build_problem(with_offset, counts({"", cell, "12", "<1"}), {}, {});
    const core::Likelihood& likelihood = problem.likelihood;
    CHECK(likelihood.exact == 2);
    CHECK(likelihood.observed == 3);
    CHECK(problem.site_of_row == std::vector<Index>{3, 2, 1, 0});
    CHECK(likelihood.y[2] == low);
    CHECK(likelihood.y_high == Numbers{high});
    CHECK(likelihood.offset[2] == std::log(2));
  }
  const core::Problem binomial = model::build_problem("y ~ 1", counts({"0", "1", "<10", ">2"}, {1, 2, 3, 5}), {},
                                                      {.family = Family::binomial, .trials = "e"});
  CHECK(binomial.likelihood.observed == 3);
  CHECK(binomial.likelihood.y_high == Numbers{5});
}

TEST_CASE("a row that says nothing is still estimated") {
  const core::Problem problem =
      model::build_problem(with_offset, counts({"0", "", "", "4"}, {0, missing, 2, 4}), {}, {});
  CHECK(problem.sites() == 4);
  CHECK(problem.likelihood.observed == 1);
  CHECK(problem.likelihood.offset[problem.site_of_row[0]] == -infinity);
  CHECK(std::isnan(problem.likelihood.offset[problem.site_of_row[1]]));
  CHECK(problem.likelihood.offset[problem.site_of_row[2]] == std::log(2));

  const ModelOptions binomial{.family = Family::binomial, .trials = "e"};
  CHECK(model::build_problem("y ~ 1", counts({"0", "", "1", "1"}, {0, missing, 2, 4}), {}, binomial)
            .likelihood.observed == 2);
}

TEST_CASE("a binomial response may be written in several ways") {
  const ModelOptions binomial{.family = Family::binomial};
  const auto by_row = [&](const std::string& formula, const Words& y) {
    const core::Problem problem = model::build_problem(formula, counts(y), {}, binomial);
    Numbers values;
    for (const Index site : problem.site_of_row)
      values.insert(values.end(), {problem.likelihood.y[site], problem.likelihood.largest(site)});
    return values;
  };
  const Numbers binary = {1, 1, 0, 1, 0, 1, 1, 1};
  CHECK(by_row("y ~ 1", {"1", "0", "0", "1"}) == binary);
  CHECK(by_row("y ~ 1", {"TRUE", "FALSE", "FALSE", "TRUE"}) == binary);
  CHECK(by_row("y ~ 1", {"yes", "no", "no", "yes"}) == binary);
  CHECK(by_row("y > 5 ~ 1", {"7", "5", "2", "6"}) == binary);
  CHECK(by_row("cbind(y, e - y) ~ 1", {"1", "0", "2", "3"}) == Numbers{1, 1, 0, 2, 2, 3, 3, 4});
}

TEST_CASE("an impossible response is an error at its row") {
  for (const char* cell : {"2.5", "-1", "few", "9-1", "<0", "<2.5", "TRUE", "1e300"}) {
    CHECK_THAT(refusal(with_offset, counts({"1", cell, "3", "4"})), Contains("row 2") && Contains(cell));
  }
  const Table data = counts({"1", "3", "3", "4"});
  CHECK_THAT(refusal(with_offset, counts({"1", "3", "3", "4"}, {1, 0, 1, 1})),
             Contains("row 2") && Contains("expected count is 0"));
  CHECK_THAT(refusal(with_offset, counts({"1", "", "3", "4"}, {1, -1, 1, 1})),
             Contains("row 2") && Contains("`e` is -1"));
  CHECK_THAT(refusal(with_offset, counts({"1", "3", "3", "4"}, {1, missing, 1, 1})), Contains("row 2: `e` is missing"));
  CHECK_THAT(refusal("y ~ 1", data, {.family = Family::binomial, .trials = "e"}),
             Contains("row 2") && Contains("its 2 trials"));
  CHECK_THAT(refusal("y ~ 1", data, {.family = Family::binomial}), Contains("row 2") && Contains("option `trials"));
  CHECK_THAT(refusal("y ~ 1", data, {.trials = "e"}), Contains("no effect"));
  CHECK_THAT(refusal("log(y - 1) ~ 1", data, {.family = Family::gaussian}),
             Contains("row 1") && Contains("no finite value"));
  CHECK_THAT(refusal("y ~ 1", counts({"", "", "", ""})), Contains("no row has a response"));
  CHECK(refusal("-y ~ 1", data, {.family = Family::gaussian}).empty());
  CHECK_THAT(
      joined(model::build_problem("y ~ offset(e)", counts({"1", "3", "3", "4"}, {50, 50, 50, 50}), {}, {}).warnings),
      Contains("offset(log(e))"));
}

TEST_CASE("a stray word never turns numbers into a factor") {
  const auto with_x = [](const Words& x) { return counts({"1", "2", "3", "4"}).set(Column("x", x)); };
  CHECK_THAT(refusal("y ~ x", with_x({"1.5", "2", "3O", "2"})),
             Contains("row 3: `3O` in column `x`") && Contains("factor(x)"));
  CHECK_THAT(refusal("y ~ x", with_x({"12%", "15%", "12%", "15%"})), Contains("row 1: `12%`"));
  CHECK_THAT(refusal("y ~ I(x > 1)", with_x({"1", "2", "?", "2"})), Contains("row 3: `?`"));
  CHECK(refusal("y ~ factor(x)", with_x({"1", "2", "3+", "2"})).empty());
  CHECK(refusal("y ~ x", with_x({"0", "1-4", "5-9", "1-4"})).empty());
  CHECK(refusal("y ~ x", counts({"1", "2", "3", "4"}).set(Column::factor("x", {"1", "2", "3+", "2"}))).empty());
  CHECK_THAT(joined(model::build_problem("y ~ x", with_x({"flat", "Flat", "semi", "flat"}), {}, {}).warnings),
             Contains("both `Flat` and `flat`"));
  CHECK_THAT(joined(model::build_problem("y ~ iid(x)", with_x({"1", "2", "01", "2"}), {}, {}).warnings),
             Contains("both `01` and `1`"));
}

TEST_CASE("incomplete rows are dropped only on request") {
  const Table data = counts({"1", "2", "3", "4"}).set(Column("x", Numbers{1, missing, 2, 5}));
  CHECK_THAT(refusal("y ~ x", data), Contains("row 2: `x` is missing") && Contains("option `drop-incomplete"));
  const core::Problem dropped = model::build_problem("y ~ scale(x) + iid(id)", data, {}, {.drop_incomplete = true});
  const core::Problem clean =
      model::build_problem("y ~ scale(x) + iid(id)", data.select(std::vector<std::size_t>{0, 2, 3}), {}, {});
  CHECK(dropped.site_of_row == std::vector<Index>{0, -1, 1, 2});
  CHECK(dropped.design.value == clean.design.value);
  CHECK(dropped.index_columns.rows() == 4);
  CHECK_THAT(joined(dropped.notes), Contains("1 row was left out"));
  CHECK_THAT(refusal("y ~ log(2 - x)", data, {.drop_incomplete = true}), Contains("row 3"));
}

TEST_CASE("a column is found in another letter case, with a note, unless that is ambiguous") {
  Table data = counts({"1", "2", "3", "4"}).set(Column("AFF", Numbers{1, 5, 2, 9}));
  const core::Problem problem = model::build_problem("y ~ aff", data, {}, {});
  CHECK(problem.coefficient_names == Words{"intercept", "aff"});
  CHECK(problem.notes == Words{"there is no column `aff`, so `AFF` is used"});
  CHECK_THAT(refusal("y ~ AFF + aff", data), Contains("has no column `aff`"));
  CHECK_THAT(refusal("y ~ aff", data.set(Column("Aff", Numbers{0, 1, 1, 0}))), Contains("has no column `aff`"));
}

TEST_CASE("times keep their order and spacing however they are written") {
  const auto steps = [](const Column& column) {
    const formula::Levels times = formula::times_of(Table({column}), "t");
    Numbers from_first;
    for (const Index level : times.of_row) from_first.push_back(times.positions[level] - times.positions[0]);
    return from_first;
  };
  const Numbers gapped = {3, 0, 1};
  for (const Words& cells : std::vector<Words>{{"11", "8", "9"},
                                               {"week 11", "week 8", "week 9"},
                                               {"2021-02", "2020-11", "2020-12"},
                                               {"2021Q2", "2020Q3", "2020Q4"},
                                               {"2001/02", "1998/99", "1999/00"},
                                               {"2020-03-02", "2020-02-28", "2020-02-29"},
                                               {"2021-02-01", "2020-11-01", "2020-12-01"}}) {
    CHECK(steps(Column("t", cells)) == gapped);
  }
  CHECK(steps(Column::factor("t", {"11", "8", "9"}, {"11", "8", "9"})) == gapped);
  CHECK(steps(Column::factor("t", {"winter", "spring", "summer"}, {"spring", "summer", "autumn", "winter"})) == gapped);

  const auto with_t = [](const Words& t) { return counts({"1", "2", "3", "4"}).set(Column("t", t)); };
  CHECK_THAT(joined(model::build_problem("y ~ rw1(factor(t))", with_t({"2001", "2002", "2005", "2006"}), {}, {}).notes),
             Contains("a gap between `2002` and `2005`"));
  CHECK_THAT(refusal("y ~ rw1(t)", with_t({"2001", "2002", "2OO3", "2004"})), Contains("row 3: `2OO3`"));
}

}  // namespace lapwing::testing
