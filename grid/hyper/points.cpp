#include "grid/hyper/points.hpp"

#include <algorithm>
#include <cmath>

namespace lapwing::grid {
namespace {

/// Keeps a point with probability ∝ √weight, which serves the tails too, and divides its weight by that (Horvitz and
/// Thompson 1952). The sample is systematic in the order of θ, so it is spread evenly.
void thin(std::vector<WeightedPoint>& points, Index most_mixed) {
  std::sort(points.begin(), points.end(), [](const auto& a, const auto& b) { return a.theta < b.theta; });
  double roots = 0;
  for (const WeightedPoint& point : points) roots += std::sqrt(point.weight);
  double owed = 0.5;
  for (WeightedPoint& point : points) {
    const double chance = std::min(most_mixed * std::sqrt(point.weight) / roots, 1.0);
    owed += chance;
    point.weight = owed < 1 ? 0 : point.weight / chance;
    owed -= std::floor(owed);
  }
}

}  // namespace

std::vector<WeightedPoint> points_to_mix(const Explorer& explorer, View weights) {
  std::vector<WeightedPoint> points;
  for (Index i = 0; i < count(weights); ++i) {
    if (weights[i] > 0) points.push_back({explorer[i].id, explorer[i].theta, weights[i]});
  }
  if (count(points) > explorer.tuning().most_mixed) thin(points, explorer.tuning().most_mixed);
  std::stable_sort(points.begin(), points.end(), [](const auto& a, const auto& b) { return a.weight > b.weight; });
  double dropped = 0;
  while (dropped + points.back().weight < explorer.tuning().negligible_mass) {
    dropped += points.back().weight;
    points.pop_back();
  }
  double total = 0;
  for (const WeightedPoint& point : points) total += point.weight;
  for (WeightedPoint& point : points) point.weight /= total;
  return points;
}

}  // namespace lapwing::grid
