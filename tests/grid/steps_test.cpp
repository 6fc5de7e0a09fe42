#include <catch2/catch.hpp>
#include <numeric>

#include "core/random.hpp"
#include "synthetic.hpp"

namespace lapwing::testing {
namespace {

/// An evidence that takes a random walk over the steps of α, and a smooth parameter whose mean moves with them.
struct Staircase {
  explicit Staircase(Index steps) : heights{0} {
    core::Random random(steps);
    for (Index i = 0; i < steps; ++i) cuts.push_back(2 * square(random.uniform()));
    std::sort(cuts.begin(), cuts.end());
    for (Index i = 0; i < steps; ++i)
      heights.push_back(heights.back() + 0.5 * random.normal() + 0.6 * (0.5 - 1.0 * i / steps));
    for (Index i = 0; i <= steps; ++i) masses.push_back(std::exp(heights[i]) * (high(i) - low(i)) / 2);
    total = std::accumulate(masses.begin(), masses.end(), 0.0);
  }

  double low(Index step) const { return step > 0 ? cuts[step - 1] : 0; }
  double high(Index step) const { return step < count(cuts) ? cuts[step] : 2; }
  double mean(Index step) const { return 3.0 * step / count(cuts); }
  double evidence(Theta t) const {
    const auto step = static_cast<Index>(std::upper_bound(cuts.begin(), cuts.end(), t[0]) - cuts.begin());
    return heights[step] - 0.5 * (square((t[1] - mean(step)) / 0.1) + core::log_two_pi) - std::log(0.1);
  }
  double average(const std::function<double(Index)>& of) const {
    double sum = 0;
    for (Index i = 0; i < count(masses); ++i) sum += masses[i] / total * of(i);
    return sum;
  }
  double cdf(double alpha) const {
    return average([&](Index i) { return std::clamp((alpha - low(i)) / (high(i) - low(i)), 0.0, 1.0); });
  }

  Vector cuts, heights, masses;
  double total = 0;
};

TEST_CASE("the sum over listed steps is exact") {
  const auto [steps, seconds] = GENERATE(table<int, double>({{3, 1e-4}, {300, 1e-4}, {3000, 2e-4}}));
  const Staircase stairs(steps);
  core::Problem problem = problem_of({uniform(0, 2), flat_on_the_line()});
  problem.hyperparameters[0].steps = stairs.cuts;
  const double middle = stairs.cuts[steps / 2];
  problem.borders = {{"a"}, {"b"}, [&](Theta t, core::Span weights) { weights[0] = t[0] < middle ? 1 : 0; }};
  FormulaSurface surface([&](Theta t) { return stairs.evidence(t); });
  surface.seconds = seconds;

  const grid::Integral integral = grid::integrate(problem, surface, {}, {});
  CAPTURE(steps, surface.asked.size());
  CHECK(worst_error(integral.hyperparameters[0], [&](double x) { return stairs.cdf(x); }) < 0.01);
  CHECK(integral.hyperparameters[0].mean() ==
        Approx(stairs.average([&](Index i) { return (stairs.low(i) + stairs.high(i)) / 2; })).epsilon(1e-3));
  const auto smooth_cdf = [&](double x) {
    return stairs.average([&](Index i) { return core::normal_cdf((x - stairs.mean(i)) / 0.1); });
  };
  CHECK(worst_error(integral.hyperparameters[1], smooth_cdf) < 0.015);
  CHECK(integral.boundary_probabilities[0] == Approx(1 - stairs.cdf(middle)).margin(1e-3));
  CHECK(integral.log_marginal_likelihood == Approx(std::log(stairs.total)).margin(1e-3));
  CHECK(integral.error < 0.03);

  FormulaSurface again([&](Theta t) { return stairs.evidence(t); });
  CHECK(worst_error(grid::find_peak(problem, again, {}).integral.hyperparameters[0],
                    [&](double x) { return stairs.cdf(x); }) < 0.05);
}

TEST_CASE("jumps along two axes are sampled, which enters the stated error") {
  // The posterior is 20 times as dense where the two add up to less than 1.
  core::Problem problem = problem_of({uniform(0, 1), uniform(0, 1)});
  for (core::Hyperparameter& each : problem.hyperparameters) each.jumps = true;
  problem.borders = {{"a"}, {"b"}, [](Theta t, core::Span weights) { weights[0] = t[0] + 1.0001 * t[1] < 1 ? 1 : 0; }};
  FormulaSurface surface([](Theta t) { return t[0] + 1.0001 * t[1] < 1 ? std::log(20) : 0; });
  const grid::Integral integral = grid::integrate(problem, surface, {}, {});
  CHECK(integral.error > 0.03);
  CHECK(integral.boundary_probabilities[0] == Approx(1.0 / 21).margin(0.02));
  CHECK(worst_error(integral.hyperparameters[0], [](double x) { return (x + 19 * (x - x * x / 2)) / 10.5; }) < 0.15);
}

}  // namespace
}  // namespace lapwing::testing
