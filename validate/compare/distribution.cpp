#include "validate/compare/samples.hpp"

#include "core/sample.hpp"
#include "mcmc/summary/diagnostics.hpp"

namespace lapwing::validate {
namespace {

/// Taken over as many draws as every chain has. Chains that are too short to tell are worth one draw.
double effective_draws_of(const std::vector<Vector>& chains, double total) {
  std::size_t length = chains[0].size();
  for (const Vector& chain : chains) length = std::min(length, chain.size());
  Vector draws;
  for (const Vector& chain : chains) draws.insert(draws.end(), chain.data(), chain.data() + length);
  const mcmc::Mixing mixing = mcmc::mixing({draws, count(chains)});
  const double effective = std::fmin(mixing.ess_bulk, mixing.ess_tail);
  return std::isnan(effective) ? 1 : std::min(effective / count(draws), 1.0) * total;
}

}  // namespace

Distribution::Distribution(Marginal marginal) : marginal_(std::move(marginal)) {
  constexpr int points = 1000;
  for (int k = 0; k < points; ++k) points_.push_back(marginal_.quantile((k + 0.5) / points));
}

Distribution::Distribution(const std::vector<Vector>& chains) {
  for (const Vector& chain : chains) points_.insert(points_.end(), chain.begin(), chain.end());
  std::sort(points_.begin(), points_.end());
  effective_draws_ = effective_draws_of(chains, count(points_));
}

double Distribution::cdf(double x) const {
  if (std::isinf(effective_draws_)) return marginal_.cdf(x);
  return static_cast<double>(std::upper_bound(points_.begin(), points_.end(), x) - points_.begin()) / count(points_);
}

double Distribution::quantile(double probability) const {
  return std::isinf(effective_draws_) ? marginal_.quantile(probability) : sorted_quantile(points_, probability);
}

double Distribution::distance_to(const Distribution& other) const {
  double distance = 0;
  for (const Distribution* each : {this, &other}) {
    for (const double x : each->points_) distance = std::max(distance, std::abs(cdf(x) - other.cdf(x)));
  }
  return distance;
}

double Distribution::noise_with(const Distribution& other, double chance) const {
  return std::sqrt(std::log(2 / chance) / 2 * (1 / effective_draws_ + 1 / other.effective_draws_));
}

}  // namespace lapwing::validate
