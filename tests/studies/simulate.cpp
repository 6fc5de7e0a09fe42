// Draws against distributions that are known in closed form.

#include "lapwing/simulate.hpp"

#include <Eigen/LU>
#include <catch2/catch.hpp>
#include <numeric>

#include "studies/simulate/simulator.hpp"
#include "studies/study/scores.hpp"

namespace lapwing {
namespace {

using Catch::Contains;
using core::Vector;
using Eigen::MatrixXd;
using studies::Replicate;

/// The mean of a statistic over many replicates must be within four standard errors of `expected`.
void check_mean(const std::vector<Replicate>& replicates, double expected,
                const std::function<double(const Replicate&)>& statistic) {
  studies::Average average;
  for (const Replicate& replicate : replicates) average.add(statistic(replicate));
  CHECK(average.count() == replicates.size());
  CHECK(average.mean() == Approx(expected).margin(4 * average.standard_error()));
}

std::vector<Replicate> many_draws(const studies::Simulator& simulator, int replicates = 3000) {
  std::vector<Replicate> drawn;
  for (int k = 1; k <= replicates; ++k) drawn.push_back(simulator.draw(k));
  return drawn;
}

std::function<double(const Replicate&)> parameter_of(const studies::Simulator& simulator, const std::string& name) {
  const auto place = std::ranges::find(simulator.names(), name) - simulator.names().begin();
  return [=](const Replicate& replicate) { return replicate.parameters.at(place); };
}

Vector numbers_in(const Result& result, const char* table, const char* column) {
  const auto numbers = result.table(table)[column].numbers();
  return {numbers.begin(), numbers.end()};
}

}  // namespace

TEST_CASE("simulated fields have the covariances of their definitions") {
  const Graph graph = Graph::lattice(2, 3);
  MatrixXd w = MatrixXd::Zero(6, 6);
  for (int i = 0; i < 6; ++i) {
    for (const int j : graph.neighbours(i)) w(i, j) = 1;
  }
  const MatrixXd d = w.rowwise().sum().asDiagonal();
  const MatrixXd mean = MatrixXd::Constant(6, 6, 1.0 / 6);
  const MatrixXd intrinsic = MatrixXd(d - w + mean).inverse() - mean;
  const MatrixXd identity = MatrixXd::Identity(6, 6);
  const auto check = [&](const std::string& term, decltype(Scenario::truth) truth, const MatrixXd& covariance) {
    INFO(term);
    truth.emplace_back("intercept", 0);
    const auto drawn = many_draws({{.formula = "y ~ " + term, .graph = graph, .truth = truth}, 1});
    for (int j = 0; j < 6; ++j) {
      check_mean(drawn, covariance(0, j),
                 [=](const Replicate& each) { return std::log(each.fitted[0]) * std::log(each.fitted[j]); });
    }
  };
  check("car(id)", {{"car.variance", 0.5}, {"car.gamma", 0.8}}, 0.5 * MatrixXd(d - 0.8 * w).inverse());
  check("bym(id)", {{"bym.spatial.precision", 2}, {"bym.iid.sd", 0.3}}, 0.5 * intrinsic + 0.09 * identity);
  check("leroux(id)", {{"leroux.sd", 1}, {"leroux.rho", 0.6}},
        MatrixXd(0.6 * (d - w) + 0.4 * identity).inverse() - mean / 0.4);
  check("leroux(id)", {{"leroux.sd", 1}, {"leroux.rho", 1}}, intrinsic);
  check("icar(id, constrain=false)", {{"icar.sd", 1}}, intrinsic);
}

TEST_CASE("coefficients take their true values or their priors, whatever the covariates' scales") {
  const studies::Simulator simulator(
      {.formula = "y ~ a + b",
       .model = {.family = Family::gaussian, .priors = {"intercept ~ normal(2, 3)", "a ~ flat", "b ~ normal(-1, 0.5)"}},
       .columns = {"i ~ each(1:5)", "a ~ normal(100, 10)", "b ~ uniform(3, 4)"},
       .truth = {{"a", 0.25}, {"noise.variance", 4}}},
      1);
  const std::vector<Replicate> drawn = many_draws(simulator);
  const auto intercept = parameter_of(simulator, "intercept");
  const auto slope = parameter_of(simulator, "b");
  check_mean(drawn, 2, intercept);
  check_mean(drawn, 9, [&](const Replicate& each) { return core::square(intercept(each) - 2); });
  check_mean(drawn, 0.25, [&](const Replicate& each) { return core::square(slope(each) + 1); });
  check_mean(drawn, 4,
             [](const Replicate& each) { return core::square(each.data["y"].numbers()[3] - each.fitted[3]); });
  const Replicate& one = drawn.front();
  CHECK(one.fitted[2] ==
        Approx(intercept(one) + 0.25 * one.data["a"].numbers()[2] + slope(one) * one.data["b"].numbers()[2]));
}

TEST_CASE("counts have the means and variances of their families") {
  const auto check = [](ModelOptions model, decltype(Scenario::truth) truth, double mean, double variance) {
    truth.emplace_back("intercept", -1);
    const std::string formula = model.trials.empty() ? "y ~ offset(log(n))" : "y ~ 1";
    const auto drawn = many_draws({{formula, {}, {}, std::move(model), {"n ~ each(12)"}, truth}, 1});
    check_mean(drawn, mean, [](const Replicate& each) { return each.data["y"].numbers()[0]; });
    check_mean(drawn, variance,
               [=](const Replicate& each) { return core::square(each.data["y"].numbers()[0] - mean); });
  };
  const double mu = 12 * std::exp(-1);
  const double p = 1 / (1 + std::exp(1));
  check({}, {}, mu, mu);
  check({.family = Family::negbin}, {{"negbin.size", 2}}, mu, mu + mu * mu / 2);
  check({.family = Family::zip}, {{"zip.probability", 0.3}}, 0.7 * mu, 0.7 * mu * (1 + 0.3 * mu));
  check({.family = Family::binomial, .trials = "n"}, {}, 12 * p, 12 * p * (1 - p));
}

TEST_CASE("a covariance is drawn from its joint inverse Wishart prior") {
  const studies::Simulator simulator(
      {.formula = "y ~ 0 + mleroux(id, k)",
       .graph = Graph::lattice(1, 2),
       .model = {.family = Family::gaussian, .priors = {"mleroux.covariance ~ inverse_wishart(4, 2)"}},
       .columns = {"k ~ each(a, b)"}},
      1);
  const std::vector<Replicate> drawn = many_draws(simulator, 300);
  const auto correlation = parameter_of(simulator, "mleroux.cor[a,b]");
  const auto precision = parameter_of(simulator, "mleroux.a.precision");
  // Σ⁻¹ is Wishart with mean 2I, and the correlation's square is beta(1/2, 3/2).
  check_mean(drawn, 2, [&](const Replicate& each) { return precision(each) / (1 - core::square(correlation(each))); });
  check_mean(drawn, 0.25, [&](const Replicate& each) { return core::square(correlation(each)); });
}

TEST_CASE("clusters favour the middle group, and add their levels") {
  const Scenario scenario{.formula = "y ~ localised(id, groups=4)",
                          .graph = Graph::lattice(50, 50),
                          .truth = {{"localised.delta", 1},
                                    {"localised.sd", 0.1},
                                    {"localised.level[1]", -1},
                                    {"localised.level[2]", 0},
                                    {"localised.level[3]", 1},
                                    {"localised.level[4]", 2}}};
  const Result result = simulate(scenario);
  const Vector groups = numbers_in(result, "clusters", "group");
  for (int group = 1; group <= 4; ++group) {
    const double expected = 2500 * std::exp(-core::square(group - 2)) / (1 + 2 * std::exp(-1) + std::exp(-4));
    CHECK(std::ranges::count(groups, group) == Approx(expected).margin(4 * std::sqrt(expected)));
  }
  CHECK(std::log(numbers_in(result, "fitted", "value")[17]) ==
        Approx(numbers_in(result, "effects", "value")[17] + groups[17] - 2));
}

TEST_CASE("the flat trend of rw2 is set to zero") {
  const Result result = simulate({.formula = "y ~ rw2(t)", .columns = {"t ~ each(1:7)"}, .truth = {{"intercept", 0}}});
  const Vector effects = numbers_in(result, "effects", "value");
  const Vector times = numbers_in(result, "data", "t");
  CHECK(std::abs(effects[0]) > 1e-6);
  CHECK(std::inner_product(effects.begin(), effects.end(), times.begin(), 0.0) == Approx(0).margin(1e-9));
  CHECK_THAT(result.summary, Contains("`rw2` has a flat mean or trend"));
}

TEST_CASE("columns are generated in order, and replicates share them") {
  const Scenario scenario{.formula = "y ~ x + z + offset(log(e)) + icar(area) + rw1(year)",
                          .graph = Graph::lattice(2, 2),
                          .columns = {"z ~ normal(0, 1)", "year ~ each(2001:2003)"},
                          .truth = {{"intercept", 0}, {"x", 0.1}, {"z", 0.1}}};
  const Result first = simulate(scenario, 5);
  CHECK(numbers_in(first, "data", "area") == Vector{1, 1, 1, 2, 2, 2, 3, 3, 3, 4, 4, 4});
  CHECK(first.table("data")["year"].text(4) == "2002");
  CHECK(numbers_in(first, "data", "z")[0] == numbers_in(first, "data", "z")[2]);
  CHECK(numbers_in(first, "data", "x")[0] != numbers_in(first, "data", "x")[2]);
  CHECK_THAT(first.summary, Contains("`e ~ uniform(10, 30)` was made by default"));
  CHECK(numbers_in(simulate(scenario, 5), "data", "y") == numbers_in(first, "data", "y"));
  CHECK(numbers_in(simulate(scenario, 5, 2), "data", "x") == numbers_in(first, "data", "x"));
  CHECK(numbers_in(simulate(scenario, 5, 2), "data", "y") != numbers_in(first, "data", "y"));
  CHECK(numbers_in(simulate(scenario, 6), "data", "x") != numbers_in(first, "data", "x"));
}

TEST_CASE("the user's rows keep their order, and those without an offset get no response") {
  const Table data({Column("id", Vector{3, 1, 2}), Column("e", Vector{1e6, 0, core::not_a_number})});
  const Result result = simulate({"y ~ offset(log(e)) + iid(id)", data, {}, {}, {}, {{"intercept", 0}}});
  const Vector y = numbers_in(result, "data", "y");
  CHECK(y[0] == Approx(1e6 * std::exp(numbers_in(result, "effects", "value")[2])).epsilon(0.01));
  CHECK(y[1] == 0);
  CHECK(std::isnan(y[2]));
}

TEST_CASE("simulate says what a scenario lacks") {
  const auto attempt = [](const char* formula, decltype(Scenario::truth) truth, std::vector<std::string> columns = {},
                          std::vector<std::string> priors = {}) {
    return simulate(
        {formula, {}, Graph::lattice(2, 2), {.priors = std::move(priors)}, std::move(columns), std::move(truth)});
  };
  CHECK_THROWS_WITH(attempt("y ~ icar(id)", {}), Contains("`intercept` cannot be drawn from a flat prior"));
  CHECK_THROWS_WITH(attempt("y ~ icar(id)", {{"icar.rho", 1}}), Contains("choose among `intercept` and `icar.sd`"));
  CHECK_THROWS_WITH(attempt("y ~ icar(id)", {{"icar.sd", 1}, {"icar.variance", 1}}), Contains("two true values"));
  CHECK_THROWS_WITH(attempt("y ~ icar(id)", {{"icar.sd", 1}}, {}, {"icar.precision ~ gamma(1, 1)"}),
                    Contains("also a prior"));
  CHECK_THROWS_WITH(attempt("y ~ icar(id) + rw1(t)", {}), Contains("`t ~ each(1:10)`"));
  CHECK_THROWS_WITH(attempt("y ~ x", {}, {"x ~ flat"}), Contains("the column `x ~ flat`"));
  CHECK_THROWS_WITH(attempt("y ~ x", {}, {"x = 1"}), Contains("NAME ~ RULE"));
  CHECK_THROWS_WITH(attempt("sqrt(y) ~ 1", {}), Contains("cannot be simulated"));
  CHECK_THROWS_WITH(attempt("y ~ 1", {{"intercept", 50}}), Contains("too large"));
  CHECK_THROWS_WITH(attempt("y ~ localised(id, groups=2)", {{"localised.level[1]", 0}}), Contains("for all of"));
}

}  // namespace lapwing
