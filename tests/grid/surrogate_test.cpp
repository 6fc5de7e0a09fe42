#include <catch2/catch.hpp>

#include "synthetic.hpp"

namespace lapwing::testing {
namespace {

constexpr double promised = 0.03;  // in probit units

/// Checks a marginal against its exact distribution function, and that the stated error covers it.
void check_marginal(const grid::Integral& integral, Index k, const std::function<double(double)>& cdf) {
  CAPTURE(k, integral.diagnostics["evaluations"].number());
  CHECK(worst_error(integral.hyperparameters[k], cdf) < integral.error);
  CHECK(integral.error < promised);
}

TEST_CASE("many skewed and correlated hyperparameters") {
  // Each is a known rising function of a normal score, and the scores are an autoregression.
  const Index d = GENERATE(3, 7);
  const auto score = [](Index k, double x) {
    return 3 * x + (k % 3 - 1) * 0.9 * (std::hypot(x, 0.4) - 0.4) + 0.5 * k * x * x * x;
  };
  const auto evidence = [&](Theta t) {
    double sum = -0.5 * d * core::log_two_pi - 0.5 * (d - 1) * std::log(0.64);
    for (Index k = 0; k < d; ++k) {
      const double z = score(k, t[k]);
      sum += std::log((score(k, t[k] + 1e-5) - score(k, t[k] - 1e-5)) / 2e-5);
      sum -= k == 0 ? z * z / 2 : square(z - 0.6 * score(k - 1, t[k - 1])) / (2 * 0.64);
    }
    return sum;
  };
  core::Problem problem = problem_of(std::vector(d, flat_on_the_line(0.5)));
  problem.derived = {{"sum", [&](Theta t) { return score(0, t[0]) + score(1, t[1]); }}};
  FormulaSurface surface(evidence);
  surface.seconds = 5e-3;
  surface.lane_count = 8;
  // A latent quantity, half of whose variance comes from the hyperparameters.
  surface.witness_mean = [&](Theta t) { return score(2, t[2]); };
  surface.witness_sd = [](Theta) { return 1; };
  const grid::Integral integral = grid::integrate(problem, surface, {}, {});
  for (Index k = 0; k < d; ++k) check_marginal(integral, k, [&](double x) { return core::normal_cdf(score(k, x)); });
  CHECK(worst_error(integral.derived[0].marginal, [](double x) { return core::normal_cdf(x / std::sqrt(3.2)); }) <
        promised);
  CHECK(integral.log_marginal_likelihood == Approx(0).margin(0.02));
  CHECK(surface.asked.size() < 170 * d);

  for (const double z : {-3.0, -2.0, 0.0, 1.0, 3.0}) {
    double below = 0;
    for (const auto& point : integral.points)
      below += point.weight * core::normal_cdf(z * std::sqrt(2) - score(2, point.theta[2]));
    CHECK(core::probit(below) == Approx(z).margin(promised));
  }
}

TEST_CASE("six hyperparameters with plateaus and a curved ridge") {
  // Three independent pairs, so that each can be checked by brute force.
  const std::vector<Function> evidences{
      [](Theta t) {
        return variance_evidence(60, 0.4, 0.05 + square(t[0]) + square(t[1])) +
               variance_evidence(60, 0.14, 0.05 + 0.1 * square(t[0]) + square(t[1]));
      },
      [](Theta t) { return variance_evidence(30, 0.16, 0.1 + square(t[0])) + variance_evidence(10, 0.1, 1.05 - t[1]); },
      [](Theta t) {
        return variance_evidence(6, 0.3, 0.01 + square(t[0])) +
               variance_evidence(40, 1, square(t[0]) + 0.5 / (1.1 - t[1]));
      }};
  const core::Problem problem = problem_of({exponential_sd(4.6), exponential_sd(4.6), exponential_sd(4.6),
                                            uniform(0, 1), exponential_precision(0.01), uniform(-1, 1)});
  const auto evidence = [&](Theta t) {
    return evidences[0](t.first(2)) + evidences[1](t.subspan(2, 2)) + evidences[2](t.last(2));
  };
  FormulaSurface surface(evidence);
  surface.seconds = 5e-3;
  const grid::Integral integral = grid::integrate(problem, surface, {}, {});
  for (Index pair = 0; pair < 3; ++pair) {
    const BruteForce exact(problem_of({problem.hyperparameters[2 * pair], problem.hyperparameters[2 * pair + 1]}),
                           evidences[pair], -15, 1.5, 400);
    for (const Index k : {0, 1}) check_marginal(integral, 2 * pair + k, exact.cdf(k));
  }
}

TEST_CASE("twelve hyperparameters, in pairs with plateaus") {
  const Function pair = [](Theta t) {
    return variance_evidence(30, 0.3, 0.1 + square(t[0]) * (0.5 + t[1])) + variance_evidence(10, 0.1, 1.05 - t[1]);
  };
  const core::Problem two = problem_of({exponential_sd(4.6), uniform(0, 1)});
  std::vector<core::Hyperparameter> all;
  for (Index k = 0; k < 12; ++k) all.push_back(two.hyperparameters[k % 2]);
  FormulaSurface surface([&](Theta t) {
    double sum = 0;
    for (Index k = 0; k < 12; k += 2) sum += pair(t.subspan(k, 2));
    return sum;
  });
  const grid::Integral integral = grid::integrate(problem_of(all), surface, {}, {});
  const BruteForce exact(two, pair, -15, 1.5, 500);
  for (const Index k : {0, 1, 6, 7, 10, 11}) check_marginal(integral, k, exact.cdf(k % 2));
}

TEST_CASE("a thin curved ridge in four dimensions") {
  const Function ridge = [](Theta t) { return variance_evidence(150, 0.25, square(t[0]) + square(t[1])); };
  const core::Problem pair = problem_of({exponential_sd(4.6), exponential_sd(2)});
  const core::Problem problem =
      problem_of({pair.hyperparameters[0], pair.hyperparameters[1], flat_on_the_line(), flat_on_the_line()});
  FormulaSurface surface([&](Theta t) { return ridge(t) - (square(t[2] - t[0]) + square(t[3])) / 0.02; });
  const BruteForce exact(pair, ridge, -12, 0.5);
  SECTION("is followed") {
    const grid::Integral integral = grid::integrate(problem, surface, {}, {});
    for (const Index k : {0, 1}) check_marginal(integral, k, exact.cdf(k));
    double mean = 0;
    for (const grid::WeightedPoint& point : integral.points) mean += point.weight * point.theta[2];
    CHECK(mean == Approx(exact.expectation([](Theta t) { return t[0]; })).margin(3e-3));
  }
  SECTION("enters the stated error if the budget ends first") {
    const grid::Integral integral = grid::integrate(problem, surface, {}, {}, {.most_points = 100});
    CHECK(surface.asked.size() < 150);
    CHECK(integral.error > promised);
    for (const Index k : {0, 1}) CHECK(worst_error(integral.hyperparameters[k], exact.cdf(k)) < integral.error);
  }
}

TEST_CASE("a second mode, where a prior on a precision peaks, is found among five hyperparameters") {
  const double observed = GENERATE(0.2, 0.22, 0.25);
  const Function two_modes = [&](Theta t) {
    return variance_evidence(40, observed, 0.1 + square(t[0])) +
           variance_evidence(12, 0.3, 0.02 + square(t[0]) / 4 + square(t[1]));
  };
  const core::Problem pair = problem_of({exponential_precision(5e-5), exponential_sd(2)});
  const core::Problem problem = problem_of(
      {pair.hyperparameters[0], pair.hyperparameters[1], flat_on_the_line(), flat_on_the_line(), flat_on_the_line()});
  FormulaSurface surface(
      [&](Theta t) { return two_modes(t) - (square(t[2] - t[0]) + square(t[3] - t[2]) + square(t[4])) / 0.5; });
  const BruteForce exact(pair, two_modes, -10, 1.5);
  const double collapsed = exact.cdf(0)(0.05);
  REQUIRE((collapsed > 1e-3 && collapsed < 0.999));
  const grid::Integral integral = grid::integrate(problem, surface, {}, {});
  for (const Index k : {0, 1}) check_marginal(integral, k, exact.cdf(k));
}

TEST_CASE("the tolerance sets the error and the cost") {
  const Function pair = [](Theta t) { return variance_evidence(30, 0.3, 0.05 + square(t[0]) + 0.3 * square(t[1])); };
  const core::Problem half = problem_of({exponential_sd(4.6), exponential_sd(3)});
  const core::Problem problem =
      problem_of({half.hyperparameters[0], half.hyperparameters[1], half.hyperparameters[0], half.hyperparameters[1]});
  const BruteForce exact(half, pair, -14, 1.5, 700);
  std::size_t probes = 0;
  for (const double tolerance : {0.1, 0.01}) {
    FormulaSurface surface([&](Theta t) { return pair(t.first(2)) + pair(t.last(2)); });
    const grid::Integral integral = grid::integrate(problem, surface, {}, {}, grid::Tuning::for_tolerance(tolerance));
    CHECK(integral.error < tolerance);
    for (Index k = 0; k < 4; ++k) CHECK(worst_error(integral.hyperparameters[k], exact.cdf(k % 2)) < tolerance);
    CHECK(surface.asked.size() > probes);
    probes = surface.asked.size();
  }
}

}  // namespace
}  // namespace lapwing::testing
