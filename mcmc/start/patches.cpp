#include "mcmc/start/patches.hpp"

#include <algorithm>
#include <numeric>

namespace lapwing::mcmc {
namespace {

constexpr double ridge_depth = 2;  // in log density; lower points lie off the ridge

LocationScale shape_about(Index centre, std::span<const Vector> points, View log_densities,
                          const LocationScale& overall) {
  const Index size = overall.size();
  Vector covariance;
  for (Index e = 0; e < size * size; ++e) covariance.push_back(overall.covariance(e / size, e % size));
  const LocationScale metric(points[centre], covariance);
  std::vector<std::pair<double, Index>> near;
  for (Index k = 0; k < count(points); ++k) {
    if (log_densities[k] > log_densities[centre] - ridge_depth)
      near.emplace_back(metric.squared_distance(points[k]), k);
  }
  const Index kept = std::min(count(near), 4 * (size + 1));
  std::partial_sort(near.begin(), near.begin() + kept, near.end());
  // About the centre, so that a patch at the end of a ridge reaches beyond it.
  for (double& each : covariance) each *= (0.01 + 0.01 * near[kept - 1].first) / kept;
  for (const auto& [distance, k] : std::span(near).first(kept)) {
    for (Index e = 0; e < size * size; ++e) {
      covariance[e] +=
          (points[k][e / size] - points[centre][e / size]) * (points[k][e % size] - points[centre][e % size]) / kept;
    }
  }
  return {points[centre], covariance};
}

}  // namespace

Mixture patched(Mixture proposal, std::span<const Vector> points, View log_densities, const LocationScale& overall,
                double least_weight, const Tuning& tuning) {
  Vector covered;  // the proposal's density over the target's
  for (Index k = 0; k < count(points); ++k)
    covered.push_back(std::exp(std::min(proposal.log_density(points[k]) - log_densities[k], 50.0)));
  for (int number = 0; number < tuning.most_patches; ++number) {
    const auto worst = static_cast<Index>(std::min_element(covered.begin(), covered.end()) - covered.begin());
    if (covered[worst] * tuning.patched_ratio > 1) break;
    const Mixture patch({{1, shape_about(worst, points, log_densities, overall), 5}});
    const double weight =
        std::clamp(2 * std::exp(log_densities[worst] - patch.log_density(points[worst])), least_weight, 0.1);
    proposal = proposal.with(patch, weight);
    for (Index k = 0; k < count(points); ++k) {
      covered[k] =
          std::lerp(covered[k], std::exp(std::min(patch.log_density(points[k]) - log_densities[k], 50.0)), weight);
    }
    covered[worst] = std::max(covered[worst], 1.0);
  }
  return proposal;
}

Mixture along_plateaus(std::span<const Vector> points, View log_densities, const LocationScale& overall,
                       const Tuning& tuning) {
  const Index size = overall.size();
  const auto top =
      static_cast<Index>(std::max_element(log_densities.begin(), log_densities.end()) - log_densities.begin());
  std::vector<Mixture::Component> components;
  for (Index end = 0; end < 2 * size; ++end) {
    const Index axis = end / 2;
    const double direction = end % 2 == 0 ? -1 : 1;
    Index farthest = top;
    for (Index k = 0; k < count(points); ++k) {
      const bool matters = log_densities[k] > log_densities[top] - tuning.plateau_depth;
      if (matters && direction * (points[k][axis] - points[farthest][axis]) > 0) farthest = k;
    }
    const LocationScale near = shape_about(farthest, points, log_densities, overall);
    Vector centre = points[farthest];
    centre[axis] += 0.3 * direction;
    // The others keep the spread that they have with this one held.
    Vector covariance;
    for (Index e = 0; e < size * size; ++e) {
      covariance.push_back(near.covariance(e / size, e % size) - near.covariance(e / size, axis) *
                                                                     near.covariance(axis, e % size) /
                                                                     near.covariance(axis, axis));
    }
    covariance[axis * size + axis] = square(0.7);  // priors have about unit scale
    components.push_back({1, LocationScale(std::move(centre), covariance), 5});
  }
  return Mixture(std::move(components));
}

Vector with_tails_raised(const WeightedSample& sample, View log_densities, const Tuning& tuning) {
  Vector raised(log_densities.begin(), log_densities.end());
  const double total = std::reduce(sample.weights.begin(), sample.weights.end());
  std::vector<Index> order(raised.size());
  std::iota(order.begin(), order.end(), 0);
  for (std::size_t axis = 0; axis < sample.points[0].size(); ++axis) {
    std::sort(order.begin(), order.end(), [&](Index a, Index b) {
      return std::pair(sample.points[a][axis], a) < std::pair(sample.points[b][axis], b);
    });
    double below = 0;
    for (const Index k : order) {
      below += sample.weights[k] / total;
      const double tail = std::max(std::min(below, 1 - below), 0.001);
      raised[k] = std::max(raised[k], log_densities[k] + std::log(tuning.favoured_tail / tail));
    }
  }
  return raised;
}

}  // namespace lapwing::mcmc
