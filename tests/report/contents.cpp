#include "report/contents.hpp"

#include <catch2/catch.hpp>
#include <cmath>

#include "core/marginal.hpp"
#include "report/report.hpp"

using namespace lapwing;
using namespace lapwing::report;
using Catch::Contains;
using core::Vector;

namespace {

template <class Cell>
Column column_of(std::string name, int rows, Cell cell) {
  Vector cells(rows);
  for (int row = 0; row < rows; ++row) cells[row] = cell(row);
  return {std::move(name), cells};
}

Result fit_of(Table fitted) {
  const Value model = Value().set("area_column", "id").set("time_column", "year");
  return {.kind = "fit", .record = Value().set("model", model), .tables = {{"fitted", std::move(fitted)}}};
}

Table table_of(const Contents& contents, std::string_view name) {
  return Result{.tables = contents.tables}.table(name);
}

Vector numbers_of(const Column& column) { return {column.numbers().begin(), column.numbers().end()}; }

}  // namespace

TEST_CASE("rows that share an area are pooled") {
  const double missing = std::nan("");
  const Contents contents = contents_of(fit_of(Table({Column::factor("id", {"b", "a", "b", "b"}),
                                                      {"mean", Vector{1, 5, 2, 4}},
                                                      {"observed", Vector{3, 7, 4, missing}},
                                                      {"expected", Vector{1, 2, 3, 4}},
                                                      {"residual_pearson", Vector{1, -1, 2, missing}}})),
                                        {}, {});
  const Table areas = table_of(contents, "fitted");
  CHECK(areas["id"].text(0) == "b");
  CHECK(numbers_of(areas["mean"]) == Vector{(1 + 6 + 16) / 8.0, 5});
  CHECK(numbers_of(areas["observed"]) == Vector{7, 7});
  CHECK(numbers_of(areas["expected"]) == Vector{4, 2});
  CHECK(numbers_of(areas["rows"]) == Vector{3, 1});
  CHECK(numbers_of(areas["residual_pearson"]) == Vector{3 / std::sqrt(2), -1});
  CHECK_THAT(contents.left_out.at(0), Contains("4 rows") && Contains("pooled"));
}

TEST_CASE("a long series keeps whole maps, ends with the last, and counts every PIT") {
  constexpr int rows = 1000 * 120;
  const Result result = fit_of(Table({column_of("id", rows, [](int row) { return row % 1000; }),
                                      column_of("year", rows, [](int row) { return 1 + row / 1000; }),
                                      column_of("mean", rows, [](int) { return 1.5; }),
                                      column_of("pit", rows, [](int row) { return row % 2; })}));
  const Contents contents = contents_of(result, {}, {});
  const Vector years = numbers_of(table_of(contents, "fitted")["year"]);
  CHECK(years.size() == 40'000);
  CHECK(years.front() == 3);
  CHECK(std::count(years.begin(), years.end(), 120) == 1000);
  CHECK(numbers_of(table_of(contents, "pit")["count"]) == Vector{60'000, 0, 0, 0, 0, 0, 0, 0, 0, 60'000});
  CHECK_THAT(contents.left_out.at(0), Contains("40 of the 120 times"));
}

TEST_CASE("a million rows make a small page that says what it left out") {
  constexpr int rows = 1'000'000;
  const Result fit = fit_of(Table({column_of("row", rows, [](int row) { return row + 1; }),
                                   column_of("mean", rows, [](int row) { return row / 7.0; })}));
  const std::string page = render(fit, nullptr, fit.record, {});
  CHECK(page.size() < 2'000'000);
  CHECK(page.find("first 40000 of 1000000 fitted values") != std::string::npos);
}

TEST_CASE("the page holds the quantiles and densities of the marginals") {
  Result result = fit_of(Table({Column::factor("id", {"a"}), {"mean", Vector{1}}}));
  result.tables.emplace_back("parameters", Table({Column::factor("name", {"held", "slope"})}));
  const std::vector<Marginal> parameters = {core::point_mass(2), core::gaussian_marginal(3, 2)};
  const std::vector<Marginal> fitted = {core::gaussian_marginal(0, 0.5, {.kind = core::MarginalLink::Kind::exp})};
  const Contents contents = contents_of(result, parameters, fitted);
  CHECK(table_of(contents, "fitted_quantiles")["-2"].numbers()[0] == Approx(std::exp(-1)));
  const Table densities = table_of(contents, "densities");
  REQUIRE(densities.rows() > 50);
  for (std::size_t row = 0; row < densities.rows(); ++row) {
    const double z = (densities["x"].numbers()[row] - 3) / 2;
    CHECK(densities["name"].text(row) == "slope");
    CHECK(densities["density"].numbers()[row] == Approx(std::exp(-(z * z + core::log_two_pi) / 2) / 2));
  }
}

TEST_CASE("long chains are thinned evenly, and a check keeps its parameters and worst values") {
  constexpr int draws = 30'000;
  const Column values = column_of("iid.sd", draws, [](int row) { return row; });
  std::vector<std::string> names = {"slope"};
  for (int k = 1; k < 2000; ++k) names.push_back("fitted[" + std::to_string(k) + "]");
  const Result result{
      .kind = "check",
      .tables = {
          {"draws", Table({column_of("draw", draws, [](int row) { return 1 + row % 15'000; }), values,
                           values.renamed("iid.precision"), values.renamed("fitted[1]")})},
          {"check", Table({Column::factor("name", names), column_of("error", 2000, [](int k) { return -k; })})}}};
  const Contents contents = contents_of(result, {}, {});
  CHECK(table_of(contents, "draws").columns().size() == 2);
  CHECK(table_of(contents, "draws").rows() == draws / 3);
  const Table check = table_of(contents, "check");
  CHECK(check.rows() == 600);
  CHECK(check["name"].text(0) == "slope");
  CHECK(check["name"].text(1) == "fitted[1401]");
  CHECK(contents.left_out.size() == 2);
}

TEST_CASE("no text from a result or an outline can become markup, or fill a slot") {
  const std::string text = "</script><b><!--{{outline}}";
  Result result = fit_of(Table({Column::factor("id", {text}), {"mean", Vector{1}}, {text, Vector{1}}}));
  result.summary = text;
  result.record.set("command", text).set(text, 1);
  const std::string page = render(result, nullptr, result.record, text);
  CHECK(page.find("</script><b>") == std::string::npos);
  CHECK(page.find("<!--") == std::string::npos);
  CHECK(page.find(R"(type="application/json">\u003c/script>\u003cb>)") != std::string::npos);
}
