#include "grid/joint/points.hpp"

#include <algorithm>

#include "core/parallel.hpp"
#include "lapwing/error.hpp"

namespace lapwing::grid {

std::vector<WeightedPoint> points_in(const Table& grid, const core::Problem& problem, double negligible) {
  const core::View weights = grid["weight"].numbers();
  std::vector<WeightedPoint> points;
  for (std::size_t row = 0; row < weights.size(); ++row) {
    if (!(weights[row] > 0)) continue;
    points.push_back({.theta = problem.starting_theta(), .weight = weights[row]});
    for (const Index k : problem.free_hyperparameters()) {
      points.back().theta[k] = grid[problem.hyperparameters[k].name].numbers()[row];
    }
  }
  if (points.empty()) throw InputError("the table `grid` of this fit has no weights; fit the model again");
  std::stable_sort(points.begin(), points.end(), [](const auto& a, const auto& b) { return a.weight > b.weight; });
  while (points.size() > 1 && (negligible -= points.back().weight) > 0) points.pop_back();
  return points;
}

std::vector<Evaluation> evaluate_in_rounds(Evidence& evidence, std::span<const Probe> probes, const Monitor& monitor) {
  constexpr std::size_t round = 128;
  std::vector<Evaluation> heights;
  for (std::size_t first = 0; first < probes.size(); first += round) {
    core::checkpoint(monitor, "hyperparameters", static_cast<double>(first), static_cast<double>(probes.size()));
    for (Evaluation& height : evidence.evaluate(probes.subspan(first, std::min(round, probes.size() - first)))) {
      heights.push_back(std::move(height));
    }
  }
  return heights;
}

void revive(std::vector<WeightedPoint>& points, Evidence& evidence, const Monitor& monitor, double tolerance) {
  const Probe cold{.theta = points[0].theta, .keep = false};
  const Index centre = evidence.evaluate({&cold, 1})[0].id;
  std::vector<Probe> probes;
  for (const WeightedPoint& point : points) {
    probes.push_back({.theta = point.theta, .blend = {{centre, 1}}, .tolerance = tolerance, .keep = false});
  }
  const std::vector<Evaluation> heights = evaluate_in_rounds(evidence, probes, monitor);
  double lost = 0;
  for (std::size_t k = 0; k < points.size(); ++k) {
    if (heights[k].log_evidence > -core::infinity) {
      points[k].id = heights[k].id;
    } else {
      lost += points[k].weight;
    }
  }
  if (lost > 1e-3)
    throw ComputationError("the latent field cannot be approximated on this grid; use the method `mcmc`");
  std::erase_if(points, [](const WeightedPoint& point) { return point.id < 0; });
}

}  // namespace lapwing::grid
