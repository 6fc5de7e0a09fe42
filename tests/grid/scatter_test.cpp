#include <catch2/catch.hpp>

#include "synthetic.hpp"

namespace lapwing::testing {
namespace {

/// In probit units, where the budget ends first: two thirds of what `lapwing check` allows.
constexpr double scatter_bar = 0.1;

TEST_CASE("seven skewed and correlated hyperparameters") {
  // Each is a known rising function of a normal score, and the scores are an autoregression.
  constexpr Index d = 7;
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
  CAPTURE(surface.asked.size(), integral.diagnostics["integration_error"].number());
  for (Index k = 0; k < d; ++k) {
    CHECK(worst_error(integral.hyperparameters[k], [&](double x) { return core::normal_cdf(score(k, x)); }) < 0.05);
  }
  CHECK(worst_error(integral.derived[0].marginal, [](double x) { return core::normal_cdf(x / std::sqrt(3.2)); }) <
        0.05);
  CHECK(integral.log_marginal_likelihood == Approx(0).margin(0.02));
  CHECK(surface.asked.size() * surface.seconds < 6);

  for (const double z : {-3.0, -2.0, 0.0, 1.0, 3.0}) {
    double below = 0;
    for (const auto& point : integral.points)
      below += point.weight * core::normal_cdf(z * std::sqrt(2) - score(2, point.theta[2]));
    CHECK(core::probit(below) == Approx(z).margin(scatter_bar));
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
  CAPTURE(surface.asked.size(), integral.diagnostics["integration_error"].number());
  for (Index pair = 0; pair < 3; ++pair) {
    const BruteForce exact(problem_of({problem.hyperparameters[2 * pair], problem.hyperparameters[2 * pair + 1]}),
                           evidences[pair], -15, 1.5, 400);
    for (const Index k : {0, 1}) CHECK(worst_error(integral.hyperparameters[2 * pair + k], exact.cdf(k)) < scatter_bar);
  }
}

TEST_CASE("a thin curved ridge in four dimensions goes to the lattice if that is affordable, and else is reported") {
  const Function ridge = [](Theta t) { return variance_evidence(150, 0.25, square(t[0]) + square(t[1])); };
  const core::Problem pair = problem_of({exponential_sd(4.6), exponential_sd(2)});
  const core::Problem problem =
      problem_of({pair.hyperparameters[0], pair.hyperparameters[1], flat_on_the_line(), flat_on_the_line()});
  FormulaSurface surface([&](Theta t) { return ridge(t) - (square(t[2] - t[0]) + square(t[3])) / 0.02; });
  SECTION("cheap probes") {
    surface.seconds = 1e-5;
    const grid::Integral integral = grid::integrate(problem, surface, {}, {});
    const BruteForce exact(pair, ridge, -12, 0.5);
    CAPTURE(surface.asked.size(), integral.diagnostics["integration_error"].number());
    for (const Index k : {0, 1}) CHECK(worst_error(integral.hyperparameters[k], exact.cdf(k)) < 0.05);
    double mean = 0;
    for (const grid::WeightedPoint& point : integral.points) mean += point.weight * point.theta[2];
    CHECK(mean == Approx(exact.expectation([](Theta t) { return t[0]; })).margin(3e-3));
  }
  SECTION("dear probes") {
    surface.seconds = 0.02;
    CHECK(warns_of(grid::integrate(problem, surface, {}, {}), "may be out by"));
    CHECK(surface.asked.size() < 400);
  }
}

}  // namespace
}  // namespace lapwing::testing
