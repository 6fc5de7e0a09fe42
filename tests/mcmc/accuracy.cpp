// The sampler's estimates, and the error that it states for them, against answers found another way.

#include <Eigen/LU>
#include <catch2/catch.hpp>

#include "core/normal.hpp"
#include "core/special.hpp"
#include "lapwing/read.hpp"
#include "mcmc/chains.hpp"
#include "mcmc/estimate/scorer.hpp"
#include "mcmc/fit.hpp"
#include "support/files.hpp"
#include "tests/validate/examples.hpp"

namespace lapwing::mcmc {
namespace {

constexpr std::array checked_masses = {0.001, 0.005, 0.025, 0.1, 0.25, 0.4, 0.5, 0.75, 0.9, 0.975, 0.995, 0.999};

template <class Cdf>
double greatest_error(const Marginal& marginal, const Cdf& exact, View masses = checked_masses) {
  double worst = 0;
  for (const double p : masses)
    worst = std::max(worst, std::abs(core::probit(exact(marginal.quantile(p))) - core::probit(p)));
  return worst;
}

/// Three groups with few events, whose rates have gamma posteriors under flat priors.
Model few_events() {
  return {"y ~ 0 + g",
          Table({{"y", Vector{2, 5, 20}}, Column::factor("g", {"a", "b", "c"})}),
          {},
          {.priors = {"coefficients ~ flat"}}};
}

double error_of_rates(const Model& model, const core::Inference& found, View masses = checked_masses) {
  double worst = 0;
  for (Index site = 0; site < 3; ++site) {
    const auto exact = [&](double rate) {
      return core::incomplete_gamma(model.problem().likelihood.y[site], rate, false);
    };
    worst = std::max(worst, greatest_error(found.fitted[site], exact, masses));
  }
  return worst;
}

}  // namespace

TEST_CASE("scores have the means of counts, and far less variance") {
  const auto [formula, family] = GENERATE(
      table<std::string, Family>({{"y ~ x + offset(log(e)) + bym2(id)", Family::poisson},
                                  {"y ~ ns(x, 2) + offset(log(e)) + interaction(id, t, type=4)", Family::negbin},
                                  {"zeros ~ offset(log(e)) + shared(id, t)", Family::zip},
                                  {"height ~ icar(id)", Family::gaussian}}));
  const Model model = testing::on_lattice(formula, {.family = family}, 2);
  const Quantities quantities(model.problem());
  Chains chains(model.problem(), {.threads = 1});
  chains.expose(quantities);
  Scorer scorer(quantities, chains.size(), {});
  Vector values(quantities.size());
  std::vector<Vector> pilots(quantities.size());
  chains.advance(100, [&](Index chain, const State& state) {
    quantities.read(state, values);
    scorer.learn(chain, state, values);
    for (Index q = 0; q < count(values); ++q) pilots[q].push_back(values[q]);
  });
  scorer.settle();
  Vector thresholds;
  for (const int rank : {10, 200, 390}) {
    for (Vector& pilot : pilots) {
      std::sort(pilot.begin(), pilot.end());
      thresholds.push_back(pilot[rank]);
    }
  }

  // A count less its score is all but uncorrelated from draw to draw.
  constexpr double draws = 8000;
  Vector gaps(thresholds.size());
  Vector squared_gaps = gaps;
  Vector sums = gaps;
  Vector squares = gaps;
  chains.advance(draws / 4, [&](Index, const State& state) {
    quantities.read(state, values);
    const Vector before = sums;
    scorer.score(state, values, thresholds, sums, squares);
    for (std::size_t k = 0; k < sums.size(); ++k) {
      const double gap = (values[k % values.size()] <= thresholds[k] ? 1 : 0) - (sums[k] - before[k]);
      gaps[k] += gap;
      squared_gaps[k] += square(gap);
    }
  });
  double worst = 0;
  Vector ratios;
  for (std::size_t k = 0; k < sums.size(); ++k) {
    worst = std::max(worst, std::abs(gaps[k]) / std::sqrt(squared_gaps[k] + 1));
    ratios.push_back((squares[k] - square(sums[k]) / draws) / (sums[k] - square(sums[k]) / draws));
  }
  std::sort(ratios.begin(), ratios.end());
  CHECK(worst < 5);
  CHECK(ratios[ratios.size() / 2] < 0.25);
}

TEST_CASE("sampling to a tolerance meets it, in skewed tails too") {
  const Model model = few_events();
  const double tolerance = GENERATE(0.1, 0.03);
  const core::Inference found = fit_to_tolerance(model.problem(), {.threads = 1}, tolerance);
  CHECK(found.diagnostics["error"].number() <= tolerance);
  CHECK(error_of_rates(model, found) <= tolerance);
  CHECK(found.tables.back().second.rows() <= 8192);
}

TEST_CASE("a spent budget shows in the stated error, and threads change nothing") {
  const Model model = testing::on_lattice("y ~ x + offset(log(e)) + bym2(id)");
  const auto sampled = [&](int threads) { return fit_to_tolerance(model.problem(), {.threads = threads}, 0.01, 0.1); };
  const core::Inference found = sampled(1);
  CHECK(4 * found.method["draws"].number() == Approx(affordable_draws(model.problem(), 0.1)).margin(4));
  CHECK(found.diagnostics["error"].number() > 0.05);
  CHECK(found.effects[1][3].quantile(0.001) == sampled(3).effects[1][3].quantile(0.001));
}

TEST_CASE("the stated error covers the true one, and is not far above it") {
  const Model model = few_events();
  int exceeded = 0;
  double ratio = 0;
  for (std::uint64_t seed = 1; seed <= 40; ++seed) {
    const core::Inference found = fit_mcmc(model.problem(), {.mcmc = {.draws = 1000}, .threads = 1, .seed = seed});
    const double share =
        error_of_rates(model, found, std::array{0.025, 0.5, 0.975}) / found.diagnostics["error"].number();
    exceeded += share > 1 ? 1 : 0;
    ratio += share / 40;
  }
  CHECK(exceeded <= 10);  // Binomial(40, 0.1) passes that once in 700
  CHECK(ratio > 0.3);
}

TEST_CASE("leaving out a response that decides its own predictor gives the exact predictive") {
  // With known sds, y ~ N(0, 4R⁺ + 0.01 I + 11ᵀ), and each response's conditional follows from its inverse.
  const Model model = testing::on_lattice("height ~ icar(id)", {.family = Family::gaussian,
                                                                .priors = {"intercept ~ normal(0, 1)"},
                                                                .fixed = {{"icar.sd", 2}, {"noise.sd", 0.1}}});
  Eigen::MatrixXd laplacian = Eigen::MatrixXd::Zero(16, 16);
  for (int i = 0; i < 16; ++i) {
    for (const auto j : model.graph().neighbours(i)) laplacian(i, i) -= laplacian(i, j) = -1;
  }
  const Eigen::MatrixXd ones = Eigen::MatrixXd::Ones(16, 16);
  const Eigen::MatrixXd covariance =
      4 * ((laplacian + ones / 16).inverse() - ones / 16) + ones + 0.01 * Eigen::MatrixXd::Identity(16, 16);
  const Eigen::MatrixXd precision = covariance.inverse();
  const Eigen::VectorXd pull =
      precision * Eigen::Map<const Eigen::VectorXd>(model.data()["height"].numbers().data(), 16);
  const core::Inference found = fit_mcmc(model.problem(), {.threads = 1});
  for (int row = 0; row < 16; ++row) {
    const double z = pull[row] / std::sqrt(precision(row, row));
    const Index site = model.problem().site_of_row[row];
    CHECK(found.pointwise.log_cpo[site] ==
          Approx(std::log(core::normal_density(z) * std::sqrt(precision(row, row)))).margin(0.01));
    CHECK(found.pointwise.pit[site] == Approx(core::normal_cdf(z)).margin(0.015));
  }
}

TEST_CASE("the block sampler weighs the two modes that a gamma prior on a precision makes") {
  constexpr int groups = 16;
  constexpr double between = 0.56;
  constexpr double within = 0.2;
  Vector id;
  Vector y;
  for (int group = 0; group < groups; ++group) {
    id.insert(id.end(), 2, group);
    for (const double side : {-1, 1}) y.push_back((group % 2 == 0 ? between : -between) + side * within);
  }
  const Model model(
      "y ~ 0 + iid(id)", Table({{"id", id}, {"y", y}}), {},
      {.family = Family::gaussian, .priors = {"iid.precision ~ gamma(1, 0.00005)", "noise.sd ~ lognormal(-1, 1)"}});
  // Each group's sum and difference are independent normals. The sums below run over the logs of the two sds.
  constexpr double step = 0.01;
  Vector below = {0};
  for (int k = 0; k < 1000; ++k) {
    const double variance = std::exp(2 * (-8 + (k + 0.5) * step));
    double mass = 0;
    for (int j = -60; j <= 20; ++j) {
      const double noise = std::exp(0.1 * j);
      const double of_sum = 2 * variance + noise;
      mass += std::exp(-0.00005 / variance - 0.5 * square(0.05 * j + 1) -
                       groups * (0.5 * std::log(of_sum * noise) + square(between) / of_sum + square(within) / noise)) /
              variance;
    }
    below.push_back(below.back() + mass);
  }
  const auto exact = [&](double sd) {
    const double place = (std::log(sd) + 8) / step;
    return std::lerp(below.at(static_cast<int>(place)), below.at(static_cast<int>(place) + 1),
                     place - std::floor(place)) /
           below.back();
  };
  REQUIRE(exact(0.1) == Approx(0.5).margin(0.4));
  REQUIRE(exact(0.15) - exact(0.08) < 0.02);
  const core::Inference found = fit_to_tolerance(model.problem(), {.threads = 1}, 0.05);
  CHECK(greatest_error(found.hyperparameters[0], exact) < 0.05);
}

TEST_CASE("the block sampler crosses Tuscany's funnel, where the noise vanishes") {
  if (!testing::has_shared()) return;
  const Model model("grapehect ~ area + workdays + leroux(id)",
                    read_table(testing::shared_path("data/tuscany_grapes/data.csv")),
                    read_graph(testing::shared_path("data/tuscany_grapes/graph.gal")), Family::gaussian);
  const core::Inference found = fit_to_tolerance(model.problem(), {}, 0.1, 12);
  CHECK(found.diagnostics["error"].number() <= 0.1);
  for (const auto& [mass, by_quadrature] : {std::pair(0.001, 1.2), {0.01, 12.3}, {0.025, 22.9}}) {
    CHECK(core::probit(found.hyperparameters.back().cdf(by_quadrature)) == Approx(core::probit(mass)).margin(0.1));
  }
  CHECK(found.pointwise.log_cpo[model.problem().site_of_row[172]] == Approx(-9).margin(0.3));
}

}  // namespace lapwing::mcmc
