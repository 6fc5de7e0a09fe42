#include "lapwing/study.hpp"

#include <catch2/catch.hpp>

#include "core/normal.hpp"
#include "lapwing/lapwing.hpp"
#include "support/files.hpp"

namespace lapwing {
namespace {

using Catch::Contains;

struct Figure {
  double value = core::not_a_number;
  double se = core::not_a_number;
};

Figure figure_in(const Table& table, const char* arm, const std::string& name, const char* measure, double level = 0) {
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (table["arm"].text(row) != arm || table["name"].text(row) != name || table["measure"].text(row) != measure)
      continue;
    if (level == 0 || table["level"].numbers()[row] == level)
      return {table["value"].numbers()[row], table["se"].numbers()[row]};
  }
  return {};
}

void check_figure(Figure figure, double expected) {
  CHECK(figure.value == Approx(expected).margin(3.5 * figure.se + 1e-4));
}

/// The mean of four observations with sd 1 has sd ½.
Study normal_mean_study(int replicates) {
  return {.scenario = {.formula = "y ~ 1",
                       .model = {.family = Family::gaussian, .fixed = {{"noise.sd", 1}}},
                       .columns = {"i ~ each(1:4)"},
                       .truth = {{"intercept", 2}}},
          .arms = {{.name = "flat"}, {.name = "shrunk", .priors = {"intercept ~ normal(0, 0.5)"}}},
          .replicates = replicates,
          .levels = {0.9}};
}

std::vector<double> values_in(const Result& result) {
  const auto values = result.table("study")["value"].numbers();
  return {values.begin(), values.end()};
}

}  // namespace

TEST_CASE("a study of a normal mean finds the textbook figures") {
  const Result result = study(normal_mean_study(1000));
  const Table& figures = result.table("study");
  const double z = core::probit(0.95);
  for (const char* name : {"intercept", "fitted"}) {
    check_figure(figure_in(figures, "flat", name, "bias"), 0);
    check_figure(figure_in(figures, "flat", name, "mse"), 0.25);
    check_figure(figure_in(figures, "flat", name, "rmad"), 0.5 * std::sqrt(2 / std::numbers::pi) / 2);
    check_figure(figure_in(figures, "flat", name, "width"), z);
    check_figure(figure_in(figures, "flat", name, "coverage_hpd"), 0.9);
    check_figure(figure_in(figures, "flat", name, "coverage_equal_tail"), 0.9);
    check_figure(figure_in(figures, "flat", name, "miss_low"), 0.05);
    CHECK(figure_in(figures, "flat", name, "bias").se == Approx(0.5 / std::sqrt(1000)).epsilon(0.1));
  }
  // The prior halves the mean: the estimate is N(1, ¼²), and the posterior's variance is ⅛.
  check_figure(figure_in(figures, "shrunk", "intercept", "bias"), -1);
  check_figure(figure_in(figures, "shrunk", "intercept", "miss_high"), core::normal_cdf((1 - z / std::sqrt(8)) / 0.25));
  check_figure(figure_in(figures, "shrunk", "intercept", "miss_low"), 0);
  const Figure paired = figure_in(result.table("differences"), "shrunk", "intercept", "bias");
  check_figure(paired, -1);
  CHECK(paired.se == Approx(0.25 / std::sqrt(1000)).epsilon(0.1));
  CHECK(std::isnan(figure_in(figures, "flat", "noise.sd", "bias").value));
}

TEST_CASE("with parameters from proper priors, intervals cover at their nominal rates") {
  constexpr int replicates = 400;
  const Result result = study({.scenario = {.formula = "y ~ x + offset(log(e)) + leroux(id)",
                                            .graph = Graph::lattice(3, 4),
                                            .model = {.priors = {"intercept ~ normal(0, 0.5)", "x ~ normal(0, 0.3)"}},
                                            .columns = {"e ~ uniform(1, 10)"}},
                               .arms = {{.name = "nested"}},
                               .replicates = replicates,
                               .levels = {0.5, 0.9, 0.99}});
  CHECK(result.warnings().empty());
  for (const std::string name : {"intercept", "x", "leroux.sd", "leroux.rho", "fitted"}) {
    for (const double level : {0.5, 0.9, 0.99}) {
      for (const char* measure : {"coverage_hpd", "coverage_equal_tail"}) {
        INFO(name << ", " << measure << " at " << level);
        Figure found = figure_in(result.table("study"), "nested", name, measure, level);
        if (name != "fitted") found.se = std::sqrt(level * (1 - level) / replicates);
        check_figure(found, level);
      }
    }
  }
}

TEST_CASE("a replicate of a study is the data set that simulate gives") {
  const Study plan = normal_mean_study(1);
  const Model model("y ~ 1", simulate(plan.scenario).table("data"), {}, plan.scenario.model);
  CHECK(figure_in(study(plan).table("study"), "flat", "intercept", "bias").value ==
        fit(model).parameter("intercept").mean() - 2);
}

TEST_CASE("a stopped study resumes with the same result, unless it has changed") {
  const testing::Scratch scratch;
  Study plan = normal_mean_study(20);
  Progress last;
  StudyOptions stopping{.folder = scratch.path() / "out", .report = false, .threads = 1};
  stopping.monitor = {[&](const Progress& progress) { last = progress; }, [&] { return last.done >= 25; }};
  StudyOptions finishing = stopping;
  finishing.monitor.interrupted = nullptr;

  CHECK_THROWS_AS(study(plan, stopping), Interrupted);
  CHECK(!std::filesystem::exists(stopping.folder));
  const Result resumed = study(plan, finishing);
  CHECK(last.total == 15);
  CHECK(values_in(resumed) == values_in(study(plan, {.threads = 2})));
  CHECK(read_result(stopping.folder).table("study").rows() == resumed.table("study").rows());
  CHECK(std::distance(std::filesystem::directory_iterator(scratch.path()), {}) == 1);

  CHECK_THROWS_AS(study(plan, stopping), Interrupted);
  plan.scenario.truth = {{"intercept", 3}};
  study(plan, finishing);
  CHECK(last.total == 40);
}

TEST_CASE("fits that fail are counted, explained and left out") {
  // Both counts are zero with probability 1/e, and then a flat intercept has no posterior.
  const Result result = study(
      {.scenario = {.formula = "y ~ offset(log(e))", .columns = {"e ~ each(0.4, 0.6)"}, .truth = {{"intercept", 0}}},
       .arms = {{.name = "flat"}},
       .replicates = 200});
  const double failures = result.table("arms")["failures"].numbers()[0];
  check_figure({failures, result.table("arms")["failures_se"].numbers()[0]}, 200 * std::exp(-1));
  CHECK(result.table("study")["replicates"].numbers()[0] == 200 - failures);
  CHECK_THAT(result.warnings().at(0), Contains("the arm `flat` failed"));
  CHECK_THAT(result.table("messages")["message"].text(0), Contains("all counts are zero"));
}

TEST_CASE("the example's file is read whole") {
  const Study plan = read_study(testing::source_path("examples/lattice_study/study.toml"));
  CHECK(plan.scenario.graph.size() == 100);
  CHECK(std::ranges::count(plan.scenario.truth, std::pair<std::string, double>("car.gamma", 0.95)) == 1);
  CHECK(plan.levels == std::vector{0.9});
  CHECK(plan.arms.at(1).name == "mcmc");
  CHECK(plan.arms.at(2).options.grid.step == std::vector{1.0});
  CHECK(plan.arms.at(2).options.grid.drop == 5);
}

TEST_CASE("a wrong study is refused before any fit") {
  const testing::Scratch scratch;
  const auto attempt = [&](const std::string& more) {
    return study(read_study(
        scratch.write("a.toml", "formula = 'y ~ icar(id)'\nlattice = [2, 2]\ntruth.intercept = 1\n" + more)));
  };
  CHECK_THROWS_WITH(attempt("replicate = 3"), Contains("line 4: `replicate` is not a key") && Contains("`replicates`"));
  CHECK_THROWS_WITH(attempt("replicates = 2.5"), Contains("line 4: `replicates` must be a whole number"));
  CHECK_THROWS_WITH(attempt("levels = 90"), Contains("between 0 and 1"));
  CHECK_THROWS_WITH(attempt("title = "), Contains("line 4, is not valid TOML"));
  CHECK_THROWS_WITH(attempt("data = 'absent.csv'"), Contains("line 4") && Contains("absent.csv"));
  CHECK_THROWS_WITH(attempt("parameters = ['phi']"), Contains("the true model has `intercept`"));
  CHECK_THROWS_WITH(attempt("[[arm]]\nmethod = 'best'"), Contains("line 5") && Contains("nested"));
  CHECK_THROWS_WITH(attempt("[[arm]]\n[[arm]]"), Contains("two arms are named `nested`"));
  CHECK_THROWS_WITH(attempt("[[arm]]\nchains = 2"), Contains("the arm `nested`: the option `chains` has no effect"));
  CHECK_THROWS_WITH(attempt("[[arm]]\npriors = ['x ~ flat']"), Contains("names nothing in this model"));
  CHECK_THROWS_WITH(attempt("[[arm]]\nmethod = 'yasui-lele'"), Contains("a single `car(id)` term"));
}

}  // namespace lapwing
