#include "mcmc/summary/diagnostics.hpp"

#include <algorithm>
#include <catch2/catch.hpp>
#include <cmath>

#include "core/normal.hpp"
#include "mcmc/block/mixture.hpp"
#include "mcmc/summary/histogram.hpp"

namespace lapwing::mcmc {
namespace {

/// An autoregression that R reproduces exactly, with each chain `drift` above the one before:
///
///   s <- 1; v <- 0
///   for (i in 1:(n * m)) { s <- (s * 16807) %% 2147483647; v <- rho * v + s / 2147483647 - 0.5
///                          x[i] <- v + drift * ((i - 1) %/% n) }
Vector autoregression(Index length, Index chains, double rho, double drift) {
  Vector draws;
  std::int64_t seed = 1;
  double value = 0;
  for (Index chain = 0; chain < chains; ++chain) {
    for (Index i = 0; i < length; ++i) {
      seed = seed * 16807 % 2147483647;
      value = rho * value + static_cast<double>(seed) / 2147483647 - 0.5;
      draws.push_back(value + drift * chain);
    }
  }
  return draws;
}

/// `expected` holds rhat, ess_bulk, ess_tail and ess_mean from posterior 1.4.0, and then from coda autocorr.diag at lag
/// 1, geweke.diag of the first chain, and the two standard errors of summary().
void check_against_r(Series series, const Vector& expected) {
  const Mixing mixed = mixing(series);
  const Vector found = {mixed.rhat,
                        mixed.ess_bulk,
                        mixed.ess_tail,
                        effective_size(series),
                        autocorrelation(series),
                        geweke(series.chain(0)),
                        naive_error(series),
                        time_series_error(series)};
  for (Index k = 0; k < count(found); ++k) {
    CAPTURE(series.length(), k, found[k]);
    CHECK((std::isnan(expected[k]) ? std::isnan(found[k]) : found[k] == Approx(expected[k]).epsilon(1e-8)));
  }
}

Marginal histogram_of(const Vector& draws, Index batch) {
  Histogram histogram;
  for (Index first = 0; first < count(draws); first += batch) histogram.add(View(draws).subspan(first, batch));
  return histogram.marginal({}, histogram.mean(), histogram.sd());
}

/// The greatest error in probit units, against the draws' own ranks, from the 0.1% to the 99.9% quantile.
double quantile_error(const Marginal& marginal, Vector draws) {
  std::sort(draws.begin(), draws.end());
  double worst = 0;
  for (const double p : {0.001, 0.005, 0.025, 0.25, 0.5, 0.75, 0.975, 0.995, 0.999}) {
    const auto rank = std::lower_bound(draws.begin(), draws.end(), marginal.quantile(p)) - draws.begin();
    worst = std::max(worst, std::abs(core::probit(static_cast<double>(rank) / count(draws)) - core::probit(p)));
  }
  return worst;
}

}  // namespace

TEST_CASE("diagnostics match R's posterior and coda") {
  check_against_r({autoregression(1000, 4, 0.6, 0), 4}, {1.003885911, 1027.296095, 1976.332796, 1046.462494,
                                                         0.5880696909, 0.7583518097, 0.005613814105, 0.01088939055});
  // Unmixed, of odd length, and correlated beyond the lags that are summed directly.
  check_against_r({autoregression(501, 3, 0.98, 1), 3}, {1.369402434, 6.901263783, 19.91195165, 6.792192035,
                                                         0.9645989899, 0.04491205164, 0.03798694477, 0.2438934056});
  // Antithetic, so that the bulk ESS meets its cap.
  check_against_r({autoregression(200, 1, -0.4, 0), 1}, {0.9986814187, 460.2059991, 224.5790216, 452.1732016,
                                                         -0.3412603315, -0.8729426002, 0.02175263082, 0.01528291158});
  Vector tied = autoregression(300, 2, 0.5, 0);
  for (double& each : tied) each = std::round(3 * each);
  check_against_r({tied, 2}, {1.003116576, 225.0585018, core::not_a_number, 225.8747689, 0.4314730825, -1.129438046,
                              0.04092942653, 0.06483846037});
}

TEST_CASE("diagnostics of constant or very short chains are NaN") {
  CHECK(std::isnan(mixing({Vector(400, 2.5), 4}).rhat));
  CHECK(std::isnan(effective_size({Vector(400, 2.5), 4})));
  CHECK(std::isnan(mixing({Vector{1, 2, 3, 4}, 4}).ess_bulk));
  CHECK(std::isnan(geweke(Vector{1})));
}

TEST_CASE("a histogram keeps the far quantiles of its draws") {
  core::Random random(1);
  Vector draws(200000);
  random.normals(draws);
  SECTION("far from zero") {
    for (double& each : draws) each = 1e6 + 1e-3 * each;
    const Marginal marginal = histogram_of(draws, 32);
    CHECK(quantile_error(marginal, draws) < 0.02);
    CHECK(marginal.mean() == Approx(1e6).epsilon(0).margin(1e-5));
    CHECK(marginal.sd() == Approx(1e-3).epsilon(0.01));
  }
  SECTION("skewed") {
    for (double& each : draws) each = std::log(random.gamma(0.5));
    CHECK(quantile_error(histogram_of(draws, 1000), draws) < 0.02);
  }
  SECTION("with tails that have no variance") {
    for (double& each : draws) each /= std::sqrt(random.gamma(1));
    CHECK(quantile_error(histogram_of(draws, 1000), draws) < 0.03);
  }
  SECTION("when the first draws are bunched to one side") {
    for (Index i = 0; i < 100; ++i) draws[i] = 1 + 1e-4 * draws[i];
    CHECK(quantile_error(histogram_of(draws, 4), draws) < 0.05);
  }
}

TEST_CASE("a mixture's density is that of its draws") {
  const LocationScale narrow({1, -1}, Vector{0.5, 0.3, 0.3, 0.4});
  const Mixture mixture({{3, narrow, 12}, {1, LocationScale::unit({-1, 0}), 3, 1.5}});
  // Weighted by its density, the draws integrate a standard normal density to 1.
  core::Random random(2);
  constexpr int draws = 100000;
  double integral = 0;
  for (int k = 0; k < draws; ++k) {
    const Vector u = mixture.draw(random);
    integral += core::normal_density(u[0]) * core::normal_density(u[1]) / std::exp(mixture.log_density(u)) / draws;
  }
  CHECK(integral == Approx(1).margin(0.02));
}

}  // namespace lapwing::mcmc
