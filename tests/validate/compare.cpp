#include <algorithm>
#include <catch2/catch.hpp>

#include "../mcmc/broken_sampler.hpp"
#include "core/normal.hpp"
#include "examples.hpp"
#include "support/files.hpp"
#include "validate/compare/curves.hpp"

namespace lapwing::validate {
namespace {

using Catch::Contains;
using core::Vector;

Source normal_draws(std::string label, double mean, std::uint64_t stream, double correlation = 0) {
  core::Random random(1, stream);
  Vector draws;
  double value = random.normal();
  for (int draw = 0; draw < 4000; ++draw) {
    value = correlation * value + std::sqrt(1 - correlation * correlation) * random.normal();
    draws.push_back(mean + value);
  }
  return {std::move(label), Table({{"a", draws}})};
}

Source fit_of(std::string label, const Model& model, const FitOptions& options = {}) {
  return {std::move(label), {}, fit(model, options)};
}

Vector cells_of(const Column& column) { return {column.numbers().begin(), column.numbers().end()}; }

bool any_differs(const Result& result, std::string_view source) {
  const Vector flags = testing::where(result.table("distances"), "differs", "source", source);
  return std::find(flags.begin(), flags.end(), 1) != flags.end();
}

}  // namespace

TEST_CASE("ECDF differences and Q-Q points show a shift, and autocorrelation widens the band") {
  const Result result =
      compare({normal_draws("one", 0, 1), normal_draws("shifted", 0.5, 2), normal_draws("slow", 0, 3, 0.9)});
  const Table& distances = result.table("distances");
  CHECK(distances["distance"].numbers()[0] == Approx(2 * core::normal_cdf(0.25) - 1).margin(0.03));
  CHECK(cells_of(distances["differs"]) == Vector{1, 0});
  CHECK(distances["band"].numbers()[1] > 2.5 * distances["band"].numbers()[0]);

  const Vector x = testing::where(result.table("ecdf"), "x", "source", "shifted");
  const Vector difference = testing::where(result.table("ecdf"), "difference", "source", "shifted");
  for (std::size_t k = 0; k < x.size(); k += 10) {
    CHECK(difference[k] == Approx(core::normal_cdf(x[k] - 0.5) - core::normal_cdf(x[k])).margin(0.04));
  }
  const Table& qq = result.table("qq");
  CHECK(qq["probability"].numbers()[24] == 0.5);
  CHECK(qq["quantile"].numbers()[24] - qq["reference"].numbers()[24] == Approx(0.5).margin(0.1));
}

TEST_CASE("band depths and the dendrogram match those worked by hand") {
  const Curves curves = {{0, 0}, {1, 3}, {3, 1}, {2, 2}, {20, 20}};
  const FunctionalBoxplot plot = functional_boxplot(curves);
  CHECK(plot.depths == Vector{0.4, 0.7, 0.7, 0.8, 0.4});
  CHECK(plot.median == 3);
  CHECK(plot.box.low == Vector{1, 1});
  CHECK(plot.box.high == Vector{3, 3});
  CHECK(plot.strays == std::vector{false, false, false, false, true});

  Vector steps;
  for (const Merge& merge : dendrogram_of({{0}, {10}, {1}, {13}, {5}})) {
    steps.insert(steps.end(), {1.0 * merge.left, 1.0 * merge.right, merge.height});
  }
  CHECK(steps == Vector{-1, -3, 1, -2, -4, 3, 1, -5, 5, 3, 2, 13});
}

TEST_CASE("the boxplot singles out the sub-chain that has not converged") {
  Vector draws = cells_of(normal_draws("", 0, 1).draws["a"]);
  for (int draw = 0; draw < 400; ++draw) draws[draw] += 1;
  const std::vector<Source> sources = {{"run", Table({{"a", draws}})}};
  const Result result = compare(sources, {.split = 10});
  REQUIRE(result.record["outliers"].items().size() == 1);
  CHECK(result.record["outliers"].items()[0].text() == "run:1.1");
  CHECK(result.table("dendrogram")["left"].numbers().back() == -1);
  CHECK(compare(sources, {.split = 9, .discard = 400}).record["outliers"].items().empty());
}

TEST_CASE("compare catches a sampler that drops its proposal densities, and passes sound ones") {
  const Model model = testing::on_lattice("y ~ x + offset(log(e)) + leroux(id)");
  const FitOptions options{.method = Method::mcmc, .mcmc = {.draws = 1000, .thin = 3, .keep_field = true}};
  FitOptions other = options;
  other.mcmc.sampler = Sampler::gibbs_block;
  const Result result = compare({fit_of("block", model, options),
                                 fit_of("gibbs-block", model, other),
                                 fit_of("nested", model),
                                 {"broken", testing::broken_draws(model.problem(), options)}});
  CHECK(any_differs(result, "broken"));
  CHECK_FALSE(any_differs(result, "gibbs-block"));
  CHECK_FALSE(any_differs(result, "nested"));
  CHECK_THAT(result.record["finding"].text(), Contains("`broken` differs from `block`"));
  CHECK(result.table("fields").rows() == 3 * 16);
}

TEST_CASE("fields are compared row by row") {
  const Source one{"one",
                   Table({{"fitted[2]", Vector{1, 3}}, {"fitted[1]", Vector{5, 5}}, {"fitted[3]", Vector{0, 0}}})};
  const Source two{"two", Table({{"fitted[1]", Vector{4, 4}}, {"fitted[2]", Vector{4, 6}}})};
  CHECK(cells_of(compare({one, two}).table("distances")["distance"]) == Vector{2});
}

TEST_CASE("fits of the same responses are ranked, and no others") {
  const Source full =
      fit_of("full", testing::on_lattice("y ~ x + offset(log(e)) + icar(id)", {.priors = {"x ~ flat"}}, 3));
  const Source bare = fit_of("bare", testing::on_lattice("y ~ offset(log(e))", {}, 3));
  const Result result = compare({bare, full});
  const Table& ranking = result.table("ranking");
  REQUIRE(ranking.rows() == 8);
  for (std::size_t row = 0; row < 8; row += 2) CHECK(ranking["source"].text(row) == "full");
  CHECK_THAT(result.warnings().at(0), Contains("flat priors"));

  for (const auto& [criterion, column] : {std::pair{"waic", "waic"}, {"dic", "dic"}, {"lmpl", "log_cpo"}}) {
    double sum = 0;
    double squares = 0;
    for (std::size_t row = 0; row < 48; ++row) {
      const double difference = bare.fit->result().table("fitted")[column].numbers()[row] -
                                full.fit->result().table("fitted")[column].numbers()[row];
      sum += difference;
      squares += difference * difference;
    }
    CHECK(testing::where(ranking, "difference", "criterion", criterion)[1] == Approx(sum));
    CHECK(testing::where(ranking, "se", "criterion", criterion)[1] ==
          Approx(std::sqrt((48 * squares - sum * sum) / 47)));
  }

  for (const Model& model : {testing::on_lattice("zeros ~ offset(log(e))", {}, 3), testing::on_lattice("y ~ 1", {}, 2),
                             testing::on_lattice("y ~ 1", {.family = Family::gaussian}, 3)}) {
    const Result refused = compare({bare, fit_of("other", model)});
    CHECK(refused.find("ranking") == nullptr);
    CHECK_THAT(refused.warnings().at(0), Contains("not ranked"));
  }
}

TEST_CASE("Stan CSV is read without its warm-up or the sampler's columns") {
  const testing::Scratch scratch;
  const std::string start = "# model = m\nlp__,accept_stat__,b.1.2,sd.iid\n-1,1,9,9\n# Adaptation terminated\n# 0.5\n";
  const Table draws = read_source(scratch.write("a.csv", start + "-1,1,1e-1,2\n-1,1,0.2,inf\n\n# Elapsed\n")).draws;
  REQUIRE(draws.columns().size() == 2);
  CHECK(cells_of(draws["b[1,2]"]) == Vector{0.1, 0.2});
  CHECK_THROWS_WITH(compare({{"a", draws}, {"b", draws}}), Contains("line 7") && Contains("`sd.iid`"));
  CHECK_THROWS_WITH(read_source(scratch.write("cut.csv", start + "-1,1,0.")), Contains("line 6"));
}

TEST_CASE("CODA is read from its index or from one chain") {
  const testing::Scratch scratch;
  const auto index = scratch.write("CODAindex.txt", "mu 1 2\nb[1]\t3\t4\n");
  scratch.write("CODAchain1.txt", "11 1\n12 2\n11 3\n12 4\n");
  const auto second = scratch.write("CODAchain2.txt", "11  5\n12  6\n11  7\n12  8.0E+0\n");
  CHECK(cells_of(read_source(index).draws["b[1]"]) == Vector{3, 4, 7, 8});
  CHECK(cells_of(read_source(index).draws["chain"]) == Vector{1, 1, 2, 2});
  CHECK(cells_of(read_source(second).draws["mu"]) == Vector{5, 6});
  scratch.write("jags.ind", "mu 1 3\n");
  CHECK_THROWS_WITH(read_source(scratch.write("jags.out", "1 0.5\n2 0.7\n")), Contains("not of one run"));
}

TEST_CASE("compare refuses what it cannot do") {
  const Source one = normal_draws("one", 0, 1);
  const Source other{"other", Table({one.draws["a"].renamed("b")})};
  CHECK_THROWS_WITH(compare({one}), Contains("two sources"));
  CHECK_THROWS_WITH(compare({one, one}), Contains("called `one`"));
  CHECK_THROWS_WITH(compare({one, other}), Contains("shares no parameter"));
  CHECK_THROWS_WITH(compare({one, other}, {.renames = {{"c", "a"}}}), Contains("`c`"));
  CHECK_THROWS_WITH(compare({one, other}, {.parameters = {"b"}}), Contains("`b` is not a parameter"));
  CHECK_THROWS_WITH(compare({one, other}, {.discard = 4000}), Contains("`discard`"));
  CHECK(compare({one, other}, {.renames = {{"b", "a"}}}).table("distances")["distance"].numbers()[0] == 0);
}

}  // namespace lapwing::validate
