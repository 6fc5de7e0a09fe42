#include "validate/learn/overlap.hpp"

#include "core/normal.hpp"

namespace lapwing::validate {

Univariate::Univariate(const Marginal& marginal)
    : cdf([marginal](double x) { return marginal.cdf(x); }),
      quantile([marginal](double p) { return marginal.quantile(p); }),
      density([marginal](double x) { return marginal.density(x); }) {}

Univariate::Univariate(const std::shared_ptr<const Prior>& prior)
    : cdf([prior](double x) { return normal_cdf(prior->to_probit(x)); }),
      quantile([prior](double p) { return prior->from_probit(probit(p)); }),
      density([prior](double x) { return std::exp(prior->log_density(x)); }) {}

Vector spanning_quantiles(const Univariate& distribution, int size, double reach) {
  Vector quantiles(size);
  for (int k = 0; k < size; ++k) quantiles[k] = distribution.quantile(normal_cdf(reach * (2.0 * k / (size - 1) - 1)));
  return quantiles;
}

// Sums the lesser mass over cells that are narrow for both, so only those in which the densities cross are in error.
double overlap(const Univariate& first, const Univariate& second) {
  Vector cuts = spanning_quantiles(first, 81, 4);
  for (const double cut : spanning_quantiles(second, 81, 4)) cuts.push_back(cut);
  std::sort(cuts.begin(), cuts.end());
  double first_below = 0;
  double second_below = 0;
  double shared = 0;
  for (const double cut : cuts) {
    const double first_now = first.cdf(cut);
    const double second_now = second.cdf(cut);
    shared += std::min(first_now - first_below, second_now - second_below);
    first_below = first_now;
    second_below = second_now;
  }
  return std::clamp(shared + std::min(1 - first_below, 1 - second_below), 0.0, 1.0);
}

}  // namespace lapwing::validate
