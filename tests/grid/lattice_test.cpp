#include <catch2/catch.hpp>

#include "core/marginal.hpp"
#include "core/random.hpp"
#include "lapwing/error.hpp"
#include "synthetic.hpp"

namespace lapwing::testing {
namespace {

constexpr double bar = 0.015;  // probit units: half of what a whole fit is allowed

Function bivariate_normal(double correlation, double sd) {
  return [=](Theta theta) {
    const double a = (theta[0] - 1) / sd;
    const double b = (theta[1] + 2) / sd;
    const double rest = 1 - square(correlation);
    return -(a * a - 2 * correlation * a * b + b * b) / (2 * rest) - core::log_two_pi -
           std::log(sd * sd * std::sqrt(rest));
  };
}

const core::Problem plane = problem_of({flat_on_the_line(), flat_on_the_line()});

double witness_error(const grid::Integral& integral, const BruteForce& exact, const FormulaSurface& surface, double x) {
  const auto below = [&](Theta theta) {
    return core::normal_cdf((x - surface.witness_mean(theta)) / surface.witness_sd(theta));
  };
  double found = 0;
  for (const grid::WeightedPoint& point : integral.points) found += point.weight * below(point.theta);
  const double truth = core::probit(exact.expectation(below));
  return std::abs(truth) > 3.1 ? 0 : std::abs(core::probit(found) - truth);
}

grid::Integral checked_integral(const core::Problem& problem, const Function& evidence, double low, double high,
                                int cells = 500) {
  FormulaSurface surface(evidence);
  grid::Integral integral = grid::integrate(problem, surface, {}, {});
  const BruteForce exact(problem, evidence, low, high, cells);
  CAPTURE(surface.asked.size(), integral.error);
  for (const Index k : {0, 1}) {
    CAPTURE(k);
    CHECK(worst_error(integral.hyperparameters[k], exact.cdf(k)) < bar);
  }
  CHECK(integral.error < 0.03);
  CHECK(integral.log_marginal_likelihood == Approx(exact.log_integral).margin(0.003));
  return integral;
}

TEST_CASE("a Gaussian posterior is integrated exactly, with few probes") {
  const auto [correlation, sd, most_probes] =
      GENERATE(table<double, double, int>({{0, 0.2, 60}, {-0.5, 0.002, 70}, {0.95, 0.5, 160}}));
  FormulaSurface surface(bivariate_normal(correlation, sd));
  const grid::Integral integral = grid::integrate(plane, surface, {}, {});
  CHECK(worst_error(integral.hyperparameters[0], [sd = sd](double x) { return core::normal_cdf((x - 1) / sd); }) <
        2e-3);
  CHECK(integral.log_marginal_likelihood == Approx(0).margin(1e-3));
  CHECK(integral.warnings.empty());
  CHECK(surface.asked.size() <= most_probes);
  CHECK(integral.table.rows() == surface.asked.size());

  double total = 0;
  double previous = 1;
  for (const grid::WeightedPoint& point : integral.points) {
    CHECK((point.weight > 0 && point.weight <= previous));
    CHECK((surface.asked[point.id].keep && surface.asked[point.id].theta == point.theta));
    total += previous = point.weight;
  }
  CHECK(total == Approx(1));
}

TEST_CASE("awkward shapes match brute force") {
  SECTION("skewed") {
    const auto evidence = [](Theta t) {
      return variance_evidence(3, 1, square(t[0])) + variance_evidence(8, 0.2, square(t[1]));
    };
    CHECK(checked_integral(problem_of({exponential_precision(0.01), exponential_precision(0.01)}), evidence, -4, 7)
              .warnings.empty());
  }
  SECTION("a plateau at an sd of 0, and another at a weight of 1") {
    const auto evidence = [](Theta t) {
      return variance_evidence(30, 0.16, 0.1 + square(t[0])) + variance_evidence(10, 0.1, 1.05 - t[1]);
    };
    CHECK(checked_integral(problem_of({exponential_sd(4.6), uniform(0, 1)}), evidence, -13, 1).warnings.empty());
  }
  SECTION("a banana: only the sum of two variances is seen") {
    const auto evidence = [](Theta t) { return variance_evidence(100, 0.25, square(t[0]) + square(t[1])); };
    checked_integral(problem_of({exponential_sd(4.6), exponential_sd(2)}), evidence, -16, 0.5);
  }
  SECTION("a funnel") {
    const auto evidence = [](Theta t) {
      return -square(t[0]) / 2 - square(t[1] * std::exp(-0.3 * t[0])) / 2 - 0.3 * t[0];
    };
    checked_integral(plane, evidence, -16, 16);
  }
  SECTION("a flat prior") {
    const auto evidence = [](Theta t) {
      return variance_evidence(12, 1.5, 1 + square(t[0])) + variance_evidence(20, 1, square(t[1]));
    };
    checked_integral(problem_of({flat_sd(), flat_sd()}), evidence, -13, 4);
  }
}

TEST_CASE("random models of two variance components match brute force") {
  core::Random random(GENERATE(range(0, 12)));
  const auto prior = [&] {
    return random.uniform() < 0.6 ? exponential_sd(std::exp(random.normal() + 1))
                                  : exponential_precision(std::exp(random.normal() - 4));
  };
  const core::Problem problem = problem_of({prior(), prior()});
  const double n = std::exp(2 + 2 * random.uniform());
  const double first = 0.1 + 0.5 * random.uniform();
  const double second = 0.1 + first * random.uniform();
  const auto evidence = [=](Theta t) {
    return variance_evidence(n, first, 0.05 + square(t[0]) + square(t[1])) +
           variance_evidence(n, second, 0.05 + 0.1 * square(t[0]) + square(t[1]));
  };
  checked_integral(problem, evidence, -16, 2.5);
}

TEST_CASE("a second mode at the prior's peak is found beyond a deep valley") {
  const auto evidence = [](Theta t) {
    return variance_evidence(40, 0.23, 0.1 + square(t[0])) + variance_evidence(50, 1, square(t[1]));
  };
  core::Problem problem = problem_of({exponential_precision(1e-9), exponential_precision(0.1)});
  const auto deeper = [&](Theta t) { return 2 * evidence(t); };
  CHECK(warns_of(checked_integral(problem, deeper, -13, 1.5, 900), "`h0` has a second mode"));
}

TEST_CASE("a posterior far out in its prior's tail is still reached") {
  const auto evidence = [](Theta t) { return variance_evidence(200, 1e10, square(t[0])); };
  FormulaSurface surface(evidence);
  const grid::Integral integral = grid::integrate(problem_of({exponential_sd(4.6)}), surface, {}, {});
  const double median = integral.hyperparameters[0].quantile(0.5);
  CHECK(200 * (1e10 / square(median) - 1) / median == Approx(4.6).epsilon(1e-3));  // the score equation
  CHECK(integral.warnings.empty());
}

TEST_CASE("the steps are fine enough for latent quantities that change fast") {
  const core::Problem problem = problem_of({exponential_sd(4.6), uniform(-1, 1)});
  const auto evidence = [](Theta t) {
    return variance_evidence(30, 0.3, 0.1 + square(t[0])) + variance_evidence(10, 0.1, 1.1 - t[1]);
  };
  FormulaSurface surface(evidence);
  double unit = 1;
  SECTION("an sd that grows without bound") {
    surface.witness_mean = [](Theta) { return 0; };
    surface.witness_sd = [](Theta t) { return 0.1 / std::sqrt(1 - t[1]); };
  }
  SECTION("a mean that moves by many sds") {
    surface.witness_mean = [](Theta t) { return t[0] - 0.4; };
    surface.witness_sd = [](Theta) { return 0.03; };
    unit = 0.1;
  }
  const grid::Integral integral = grid::integrate(problem, surface, {}, {});
  const BruteForce exact(problem, evidence, -12, 1, 200);
  for (int rung = -8; rung <= 8; ++rung)
    CHECK(witness_error(integral, exact, surface, unit * std::sinh(rung / 3.0)) < bar);
}

TEST_CASE("derived values and boundary probabilities are integrated") {
  core::Problem problem = plane;
  problem.derived = {{"sum", [](Theta t) { return t[0] + t[1]; }}, {"constant", [](Theta) { return 3; }}};
  problem.borders = {{"a"}, {"b"}, [](Theta t, core::Span weights) { weights[0] = 0.5 * std::exp(1.2 - t[0]); }};
  FormulaSurface surface(bivariate_normal(0.5, 0.2));
  const grid::Integral integral = grid::integrate(problem, surface, {}, {});
  CHECK(worst_error(integral.derived[0].marginal,
                    [](double x) { return core::normal_cdf((x + 1) / (0.2 * std::sqrt(3))); }) < bar);
  CHECK(integral.derived[1].marginal.quantile(0.1) == 3);
  CHECK(integral.boundary_probabilities[0] == Approx(core::normal_cdf(-1)).margin(2e-3));
}

TEST_CASE("a grid set by hand is obeyed, and says when it is wrong") {
  FormulaSurface surface(bivariate_normal(0, 0.2));
  const grid::Integral coarse = grid::integrate(plane, surface, {.step = {1}, .drop = 2.1}, {});
  CHECK(coarse.points.size() == 13);  // those with i² + j² ≤ 4
  CHECK(coarse.hyperparameters[0].quantile(0.999) < 1 + 0.2 * 2.2);
  CHECK(warns_of(coarse, "truncated"));

  FormulaSurface again(bivariate_normal(0, 0.2));
  const grid::Integral fine = grid::integrate(plane, again, {.step = {0.5, 1}, .drop = 20}, {});
  CHECK(fine.diagnostics["steps"].items()[0].number() == Approx(0.5));
  CHECK(fine.warnings.empty());
}

TEST_CASE("trouble is reported") {
  const Function normal = bivariate_normal(0, 0.5);
  SECTION("probes that fail where there is mass") {
    FormulaSurface surface([&](Theta t) { return t[0] > 1.8 ? -infinity : normal(t); });
    CHECK(warns_of(grid::integrate(plane, surface, {}, {}), "could not be computed"));
  }
  SECTION("an improper posterior") {
    FormulaSurface surface([](Theta t) { return -std::log1p(t[0]); });
    CHECK(grid::integrate(problem_of({flat_sd()}), surface, {}, {}).error > 1);
  }
  SECTION("no probe succeeds") {
    FormulaSurface surface([](Theta) { return -infinity; });
    CHECK_THROWS_AS(grid::integrate(plane, surface, {}, {}), ComputationError);
  }
  SECTION("an interruption") {
    FormulaSurface surface(normal);
    const Monitor monitor{.interrupted = [&] { return surface.asked.size() > 20; }};
    CHECK_THROWS_AS(grid::integrate(plane, surface, {}, monitor), Interrupted);
  }
}

TEST_CASE("a start at which the evidence fails is left behind") {
  const Function normal = bivariate_normal(0, 0.05);
  FormulaSurface surface([&](Theta t) { return t[0] < 0.5 ? -infinity : normal(t); });
  CHECK(grid::integrate(plane, surface, {}, {}).hyperparameters[0].sd() == Approx(0.05).epsilon(1e-3));
}

TEST_CASE("a peak at which the latent field did not converge says so") {
  FormulaSurface surface(bivariate_normal(0, 0.5));
  surface.converges = false;
  CHECK(warns_of(grid::find_peak(plane, surface, {}).integral, "did not converge"));
}

TEST_CASE("with nothing free there is one point") {
  core::Problem problem = problem_of({flat_sd()});
  problem.hyperparameters[0].fixed = 2;
  FormulaSurface surface([](Theta t) { return -t[0]; });
  const grid::Integral integral = grid::integrate(problem, surface, {}, {});
  CHECK(integral.points.size() == 1);
  CHECK(integral.log_marginal_likelihood == Approx(-2));
  CHECK(grid::find_peak(problem, surface, {}).integral.log_marginal_likelihood == Approx(-2));
}

TEST_CASE("the peak is the Gaussian approximation on the log scale") {
  // The precision's posterior is gamma(26, 12.51), so that of its log has its mode at the mean and curvature 26.
  FormulaSurface surface([](Theta t) { return variance_evidence(50, 0.5, square(t[0])); });
  surface.lane_count = GENERATE(1, 8);
  const grid::Peak peak = grid::find_peak(problem_of({exponential_precision(0.01)}), surface, {});
  const double sd = 0.5 / std::sqrt(26);
  const Marginal& marginal = peak.integral.hyperparameters[0];
  CHECK(std::log(peak.integral.points.at(0).theta[0]) == Approx(0.5 * std::log(12.51 / 26)).margin(0.02 * sd));
  CHECK(std::log(marginal.quantile(core::normal_cdf(1)) / marginal.quantile(0.5)) == Approx(sd).epsilon(0.03));
  CHECK(std::log(peak.steps.at(0).theta[0] / peak.integral.points[0].theta[0]) ==
        Approx(peak.steps[0].weight * sd).epsilon(0.03));
}

}  // namespace
}  // namespace lapwing::testing
