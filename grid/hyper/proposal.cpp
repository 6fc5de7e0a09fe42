#include "grid/hyper/proposal.hpp"

#include <algorithm>
#include <numeric>

#include "core/normal.hpp"
#include "grid/hyper/sobol.hpp"

namespace lapwing::grid {

using core::count;
using core::Index;
using core::Vector;

// A mixture of two widths: the narrow one for the body, and the wide one for tails that the copula misses.
Proposal::Proposal(Copula copula, Index draws)
    : copula_(std::move(copula)), scores_(draws, count(copula_.warps)), log_densities_(draws) {
  constexpr double narrow_share = 0.75;
  const Index d = scores_.columns();
  const double narrow = 1 + 0.6 / std::sqrt(d);
  const double wide = 1.5 * narrow;
  const Spectrum spectrum(copula_.covariance);
  const Dense root = spectrum.power(0.5);
  double log_scale = -0.5 * d * core::log_two_pi;
  for (const double value : spectrum.values) log_scale -= 0.5 * std::log(value);
  const double narrow_height = narrow_share / std::pow(narrow, d);
  const double wide_height = (1 - narrow_share) / std::pow(wide, d);

  Sobol sobol(d + 1);
  Vector cube(d + 1);
  Vector z(d);
  for (Index i = 0; i < draws; ++i) {
    sobol.next(cube);
    for (Index k = 0; k < d; ++k) z[k] = (cube[0] < narrow_share ? narrow : wide) * core::probit(cube[k + 1]);
    const double exponent = -0.5 * inner(z, z);
    double density = narrow_height * std::exp(exponent / core::square(narrow)) +
                     wide_height * std::exp(exponent / core::square(wide));
    for (Index k = 0; k < d; ++k) {
      scores_(i, k) = copula_.mean[k] + inner(root.row(k), z);
      density /= copula_.warps[k].slope(scores_(i, k));
    }
    log_densities_[i] = log_scale + std::log(density);
  }
}

Sample Proposal::weighted(const std::function<double(core::View)>& log_density) const {
  Vector weights(log_densities_.size());
  for (Index i = 0; i < count(weights); ++i)
    weights[i] = log_density(copula_.coordinates(scores_.row(i))) - log_densities_[i];
  const double top = *std::max_element(weights.begin(), weights.end());
  for (double& weight : weights) weight = std::exp(weight - top);
  // No draw may count for more than a hundred average ones, or one flaw in the density could pass for all of it
  // (Ionides 2008).
  for (int pass = 0; pass < 3; ++pass) {
    const double ceiling = 100 * std::accumulate(weights.begin(), weights.end(), 0.0) / count(weights);
    for (double& weight : weights) weight = std::min(weight, ceiling);
  }
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (double& weight : weights) weight /= total;
  const double log_integral = top + std::log(total / count(weights));
  return {scores_, std::move(weights), log_integral};
}

}  // namespace lapwing::grid
