#include <catch2/catch.hpp>
#include <cmath>
#include <numeric>

#include "core/marginal.hpp"
#include "core/normal.hpp"
#include "core/random.hpp"
#include "core/special.hpp"
#include "lapwing/error.hpp"

namespace lapwing::core {
namespace {

/// Gamma(shape, 1), from its log density on the log scale at the given spacing.
Marginal gamma_marginal(double shape, double spacing) {
  Vector t;
  Vector log_density;
  for (int k = 0; k * spacing < 26; ++k) {
    t.push_back(-22 + k * spacing);
    log_density.push_back(shape * t.back() - std::exp(t.back()));
  }
  return marginal_from_log_density(t, log_density, t, Vector(t.size(), 1), link_onto(0, infinity));
}

}  // namespace

TEST_CASE("a lognormal marginal has its closed forms") {
  const Marginal marginal = gaussian_marginal(0.3, 0.8, link_onto(0, infinity));
  CHECK(marginal.mean() == Approx(std::exp(0.3 + 0.32)));
  CHECK(marginal.mode() == Approx(std::exp(0.3 - 0.64)));
  CHECK(marginal.quantile(0.975) == Approx(std::exp(0.3 + 0.8 * 1.959963984540054)));
  CHECK(marginal.exceedance(2) == Approx(normal_cdf((0.3 - std::log(2)) / 0.8)));
  CHECK(marginal.density(2) == Approx(normal_density((std::log(2) - 0.3) / 0.8) / 1.6));
  CHECK(marginal.cdf(-1) == 0);
  CHECK(marginal.quantile(0) == 0);

  // The shortest interval is symmetric about the mode on the log scale.
  const auto [low, high] = marginal.hpd(0.9);
  CHECK(marginal.cdf(high) - marginal.cdf(low) == Approx(0.9).epsilon(1e-7));
  CHECK(low * high == Approx(square(marginal.mode())).epsilon(1e-6));
}

TEST_CASE("a marginal from a coarse log density is right in its far tails") {
  const Marginal marginal = gamma_marginal(3, 0.5);
  for (const double p : {1e-4, 0.001, 0.025, 0.5, 0.975, 0.999}) {
    CHECK(probit(incomplete_gamma(3, marginal.quantile(p), false)) == Approx(probit(p)).margin(0.002));
  }
  CHECK(marginal.mean() == Approx(3).epsilon(1e-3));
  CHECK(marginal.sd() == Approx(std::sqrt(3)).epsilon(1e-3));
  CHECK(marginal.mode() == Approx(2).epsilon(0.01));

  const Marginal inverse = power_of(marginal, -1);
  CHECK(inverse.quantile(0.1) == Approx(1 / marginal.quantile(0.9)));
  CHECK(inverse.mean() == Approx(0.5).epsilon(1e-3));
  CHECK(inverse.mode() == Approx(0.25).epsilon(0.01));
  CHECK(std::isnan(without_moments_from(inverse, 2).sd()));
  CHECK(without_moments_from(inverse, 2).mean() == inverse.mean());
}

TEST_CASE("a density that is highest at a bound has its mode and its interval there") {
  const Marginal marginal = gamma_marginal(0.7, 0.25);
  CHECK(marginal.mode() == 0);
  CHECK(marginal.hpd(0.9).low == 0);
  CHECK(incomplete_gamma(0.7, marginal.hpd(0.9).high, false) == Approx(0.9).epsilon(1e-4));
}

TEST_CASE("no interval of the same mass is shorter than the HPD interval") {
  Random random(3);
  for (int trial = 0; trial < 60; ++trial) {
    const MarginalLink link = trial % 2 == 0 ? link_onto(0, 1) : link_onto(0, infinity);
    const Marginal marginal = gaussian_marginal(2 * random.normal(), 0.05 + 2.5 * random.uniform(), link);
    const double level = 0.5 + 0.49 * random.uniform();
    const auto [low, high] = marginal.hpd(level);
    CHECK(marginal.cdf(high) - marginal.cdf(low) == Approx(level).epsilon(1e-6));
    double shortest = infinity;
    for (int k = 0; k < 200; ++k) {
      const double below = (1 - level) * k / 200;
      shortest = std::min(shortest, marginal.quantile(below + level) - marginal.quantile(below));
    }
    CHECK(high - low <= shortest * (1 + 1e-4));
  }
}

TEST_CASE("a marginal from draws has their quantiles and moments") {
  Random random(11);
  Vector draws(40000);
  for (double& draw : draws) draw = random.gamma(4);
  const Marginal marginal = marginal_from_draws(draws, link_onto(0, infinity));
  for (const double p : {0.01, 0.3, 0.9}) {
    const double error = std::sqrt(p * (1 - p) / 40000);
    CHECK(incomplete_gamma(4, marginal.quantile(p), false) == Approx(p).margin(4 * error));
  }
  const double mean = std::accumulate(draws.begin(), draws.end(), 0.0) / 40000;
  const double squares = std::inner_product(draws.begin(), draws.end(), draws.begin(), 0.0);
  CHECK(marginal.mean() == Approx(mean));
  CHECK(marginal.sd() == Approx(std::sqrt((squares - 40000 * mean * mean) / 39999)));
}

TEST_CASE("point masses and empty marginals answer every question") {
  const Marginal point = point_mass(2.5);
  CHECK(point.quantile(0) == 2.5);
  CHECK(point.hpd(0.9).high == 2.5);
  CHECK(point.cdf(2.5) == 1);
  CHECK(point.exceedance(2) == 1);
  CHECK(point.sd() == 0);
  CHECK(std::isnan(Marginal().mode()));
  CHECK(std::isnan(Marginal().hpd(0.5).low));
  CHECK_THROWS_AS(point.quantile(1.5), InputError);
  CHECK_THROWS_AS(point.hpd(1), InputError);
}

}  // namespace lapwing::core
