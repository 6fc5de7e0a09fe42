#include "grid/joint/groups.hpp"

#include <algorithm>
#include <cmath>
#include <thread>

#include "core/memory.hpp"
#include "core/parallel.hpp"
#include "grid/joint/cavity.hpp"
#include "grid/joint/points.hpp"

namespace lapwing::grid {
namespace {

using core::count;
using core::square;
using laplace::Approximation;

/// Scales weights that are given as logarithms to sum to 1, and returns the log of their sum.
double normalise_logs(Vector& weights) {
  const double top = *std::max_element(weights.begin(), weights.end());
  double sum = 0;
  for (double& weight : weights) sum += weight = std::exp(weight - top);
  for (double& weight : weights) weight /= sum;
  return top + std::log(sum);
}

GroupPrediction::Site mix_site(std::span<const GroupPrediction> parts, core::View weights, Index k) {
  Vector terms;
  double mean = 0;
  double variance = 0;
  for (Index g = 0; g < count(parts); ++g) mean += weights[g] * parts[g].sites[k].mean;
  for (Index g = 0; g < count(parts); ++g) {
    const GroupPrediction::Site& site = parts[g].sites[k];
    variance += weights[g] * (square(site.sd) + square(site.mean - mean));
    terms.push_back(std::log(weights[g]) + site.log_density);
  }
  return {normalise_logs(terms), mean, std::sqrt(variance)};
}

/// Without the group, θ has density p(θ | y) / p(y of the group | the rest, θ).
GroupPrediction mix_points(std::span<const GroupPrediction> at_points, std::span<const WeightedPoint> points,
                           Index sites) {
  std::vector<GroupPrediction> parts;
  Vector weights;
  Index inner_points = 0;
  double mass = 0;
  for (Index g = 0; g < count(points); ++g) {
    if (!std::isfinite(at_points[g].log_density)) continue;
    parts.push_back(at_points[g]);
    weights.push_back(std::log(points[g].weight) - at_points[g].log_density);
    inner_points += mass < 0.999 ? 1 : 0;
    mass += points[g].weight;
  }
  if (mass < 0.99) return {.sites = std::vector<GroupPrediction::Site>(sites)};
  GroupPrediction mixed{.log_density = std::log(mass) - normalise_logs(weights)};
  for (Index g = inner_points; g < count(weights); ++g) mixed.fringe += weights[g];
  for (Index k = 0; k < sites; ++k) mixed.sites.push_back(mix_site(parts, weights, k));
  return mixed;
}

}  // namespace

std::vector<GroupPrediction> predict_groups(const core::Problem& problem, const Table& grid,
                                            std::span<const SiteGroup> groups, int threads, const Monitor& monitor) {
  std::vector<WeightedPoint> points = points_in(grid, problem, 1e-7);
  core::require_memory(count(points) * (40.0 * problem.sites() + 60.0 * count(groups)), "leave out fewer groups");
  Evidence evidence(problem, Correction::ep, threads, count(points));
  revive(points, evidence, monitor);
  std::vector<Index> ids;
  for (const WeightedPoint& point : points) ids.push_back(point.id);

  std::vector<std::vector<GroupPrediction>> at_points(groups.size(), std::vector<GroupPrediction>(points.size()));
  const std::thread::id caller = std::this_thread::get_id();
  evidence.revisit(ids, [&](Index first, laplace::Approximator& approximator, std::span<const Approximation> batch) {
    if (std::any_of(batch.begin(), batch.end(), [](const Approximation& each) { return each.failed(); })) return;
    GroupCavity cavity(problem, approximator, batch);
    for (Index k = 0; k < count(groups); ++k) {
      if (std::this_thread::get_id() == caller) {
        core::checkpoint(monitor, "leaving out", first + 1.0 * k * count(batch) / count(groups), count(points));
      }
      cavity.remove(groups[k]);
      for (int lane = 0; lane < count(batch); ++lane) at_points[k][first + lane] = cavity.predict(groups[k], lane);
    }
  });

  std::vector<GroupPrediction> predictions(groups.size());
  core::parallel_for(count(groups), threads, [&](Index k, int) {
    predictions[k] = mix_points(at_points[k], points, count(groups[k].predicted));
  });
  return predictions;
}

}  // namespace lapwing::grid
