#include "grid/joint/spread.hpp"

#include <algorithm>
#include <cmath>

#include "core/normal.hpp"
#include "lapwing/error.hpp"

namespace lapwing::grid {

using core::count;

Spread::Spread(const core::Problem& problem, std::span<const WeightedPoint> points)
    : problem_(problem), points_(points), coordinates_(problem), steps_(points.size()), centres_(points.size()) {
  for (Index axis = 0; axis < coordinates_.size(); ++axis) {
    const Index k = coordinates_.free()[axis];
    const Vector& cuts = problem.hyperparameters[k].steps;
    if (cuts.empty()) {
      smooth_.push_back(axis);
      continue;
    }
    stepped_.push_back(k);
    for (Index g = 0; g < count(points); ++g) {
      steps_[g].push_back(static_cast<Index>(std::ranges::lower_bound(cuts, points[g].theta[k]) - cuts.begin()));
    }
  }
  if (!smooth_.empty()) lay_kernels();
}

void Spread::lay_kernels() {
  const Index d = count(smooth_);
  Vector mean(d);
  double squared_weights = 0;
  for (Index g = 0; g < count(points_); ++g) {
    const Vector u = coordinates_.at(points_[g].theta);
    for (Index j = 0; j < d; ++j) mean[j] += points_[g].weight * centres_[g].emplace_back(u[smooth_[j]]);
    squared_weights += core::square(points_[g].weight);
  }
  // A lattice of step s under a standard normal has Σw² = (s / 2√π)^d, and kernels of sd s/2 leave no ripple on it.
  const double width = std::clamp(1.8 * std::pow(squared_weights, 1.0 / d), 0.4, 0.95);
  const double shrinkage = std::sqrt(1.15 - width * width);

  Dense deviations(count(points_), d);
  for (Index g = 0; g < count(points_); ++g) {
    for (Index j = 0; j < d; ++j) deviations(g, j) = width * std::sqrt(points_[g].weight) * (centres_[g][j] - mean[j]);
  }
  const Spectrum covariance(gram(deviations));
  if (count(points_) <= d || !(covariance.values[0] > 1e-13 * covariance.values.back())) {
    throw InputError(
        "the grid of this fit has too few points to draw from; leave out the option `eta-z` and the option `eta-pi`");
  }
  root_ = covariance.power(0.5);
  const Dense whitening = covariance.power(-0.5);
  for (Vector& centre : centres_) {
    for (Index j = 0; j < d; ++j) centre[j] = std::lerp(mean[j], centre[j], shrinkage);
    centre = times(whitening, centre);
  }
}

double Spread::spread_within_steps(Index point, Vector& theta, core::Random& random) const {
  double log_mass = 0;
  for (Index j = 0; j < count(stepped_); ++j) {
    const core::Hyperparameter& each = problem_.hyperparameters[stepped_[j]];
    const Index step = steps_[point][j];
    const double low = step == 0 ? 0 : core::normal_cdf(each.prior->to_probit(each.steps[step - 1]));
    const double high = step == count(each.steps) ? 1 : core::normal_cdf(each.prior->to_probit(each.steps[step]));
    theta[stepped_[j]] = each.prior->from_probit(core::probit(std::lerp(low, high, random.uniform())));
    log_mass += std::log(high - low);
  }
  return log_mass;
}

double Spread::log_density(core::View whitened, Index point) const {
  double density = 0;
  for (Index g = 0; g < count(points_); ++g) {
    if (steps_[g] != steps_[point]) continue;
    double distance = 0;
    for (Index j = 0; j < count(whitened); ++j) distance += core::square(whitened[j] - centres_[g][j]);
    density += points_[g].weight * std::exp(-distance / 2);
  }
  return std::log(density);
}

Spread::Proposal Spread::propose(Index point, core::Random& random) const {
  Vector whitened = centres_[point];
  for (double& each : whitened) each += random.normal();
  Vector u = coordinates_.start();
  for (Index j = 0; j < count(smooth_); ++j) u[smooth_[j]] = inner(root_.row(j), whitened);
  Proposal proposal{.log_ratio = coordinates_.log_prior(u) - log_density(whitened, point)};
  if (!std::isfinite(proposal.log_ratio)) return {.log_ratio = -core::infinity};
  proposal.theta = coordinates_.theta(u);
  proposal.log_ratio += spread_within_steps(point, proposal.theta, random);
  return proposal;
}

}  // namespace lapwing::grid
