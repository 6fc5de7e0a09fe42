#include "validate/check/proportion.hpp"

#include "core/normal.hpp"
#include "core/special.hpp"

namespace lapwing::validate {
namespace {

/// The q above p whose Kullback-Leibler divergence from it is `divergence`. That is convex in logit q, so Newton's
/// method converges from any start.
double divergent_above(double p, double divergence) {
  if (p >= 1) return 1;
  const double entropy = -p * std::log(p) - (1 - p) * std::log1p(-p);
  double log_odds = core::logit(p) + std::min(std::sqrt(2 * divergence / (p * (1 - p))), 30.0);
  for (int iteration = 0; iteration < 100; ++iteration) {
    const double excess = core::softplus(log_odds) - p * log_odds - entropy - divergence;
    const double step = excess / (core::logistic(log_odds) - p);
    if (!std::isfinite(step)) break;
    log_odds -= step;
    if (std::abs(step) < 1e-4) break;
  }
  return core::logistic(log_odds);
}

/// With one more event than was seen, the likelihood ratio bounds the binomial tail at any count (Zubkov and Serov
/// 2013).
double upper_limit(double p, const Proportion& mass, double z) {
  const double unseen = -std::expm1(std::log(core::normal_cdf(-z)) / mass.independent);
  return std::max(divergent_above(p + 1 / mass.trials, z * z / 2 / mass.trials), p + (1 - p) * unseen);
}

}  // namespace

Proportion::Proportion(const BatchMeans::Moments& moments, double draws)
    : estimate(moments.mean), independent(draws / std::max(moments.inflation, 1.0)), trials(independent) {
  if (!(moments.variance > 0)) return;
  // The scores' variance is itself seen only through draws near the threshold, so few of those vouch for little.
  const double binomial = std::max(estimate * (1 - estimate), 1 / independent);
  trials *= std::min(binomial / moments.variance, std::max(independent * binomial, 1.0));
}

double Proportion::standard_error() const {
  return std::sqrt(std::max(estimate * (1 - estimate), 1 / trials) / trials);
}

Interval Proportion::band(double z) const {
  if (!(independent > 0)) return {0, 1};
  return {1 - upper_limit(1 - estimate, *this, z), upper_limit(estimate, *this, z)};
}

// Wallace's (1959) approximation, which is close, and errs on the safe side, far into the tail.
double critical_value(double chance, double degrees_of_freedom) {
  if (!(degrees_of_freedom > 1)) return core::infinity;
  return std::sqrt(degrees_of_freedom * std::expm1(core::square(core::probit(chance)) / (degrees_of_freedom - 1)));
}

}  // namespace lapwing::validate
