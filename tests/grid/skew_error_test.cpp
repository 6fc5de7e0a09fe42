#include "grid/latent/skew_error.hpp"

#include <catch2/catch.hpp>
#include <numeric>

#include "core/normal.hpp"
#include "grid/latent/skew_curve.hpp"

namespace lapwing::grid {

TEST_CASE("the estimated error of a skew curve covers that on a normal times a Poisson likelihood") {
  const double prior_sd = GENERATE(0.6, 1.0, 1.3, 1.6, 2.0);
  const auto [count, expected] =
      GENERATE(table<double, double>({{0, 0.01}, {0, 0.1}, {0, 0.3}, {0, 4}, {1, 1}, {3, 3}}));
  constexpr int cells = 8000;
  const auto middle = [](int k) { return -20 + (k + 0.5) * 0.004; };
  core::Vector mass(cells);
  for (int k = 0; k < cells; ++k) {
    mass[k] = std::exp(count * middle(k) - expected * std::exp(middle(k)) - core::square(middle(k) / prior_sd) / 2);
  }
  const double total = std::accumulate(mass.begin(), mass.end(), 0.0);
  const auto moment = [&](double centre, double unit, int power) {
    double sum = 0;
    for (int k = 0; k < cells; ++k) sum += mass[k] / total * std::pow((middle(k) - centre) / unit, power);
    return sum;
  };
  const double mean = moment(0, 1, 1);
  const double sd = std::sqrt(moment(mean, 1, 2));
  const double skewness = moment(mean, sd, 3);
  const double kurtosis = moment(mean, sd, 4) - 3;
  const SkewCurve curve(skewness, kurtosis);
  for (const double z : {-3.09, -2.0, 0.0, 2.0, 3.09}) {
    const double place = (mean + sd * curve.at(z) + 20) / 0.004;
    const auto cell = static_cast<int>(place);
    const double below = std::accumulate(mass.begin(), mass.begin() + cell, (place - cell) * mass[cell]) / total;
    CAPTURE(prior_sd, count, expected, z);
    CHECK(std::abs(core::probit(below) - z) < skew_curve_error(skewness, kurtosis, sd));
  }
}

}  // namespace lapwing::grid
