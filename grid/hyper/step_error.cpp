#include <algorithm>
#include <cmath>

#include "grid/hyper/interpolate.hpp"
#include "grid/hyper/slices.hpp"

// The sums along an axis are trapezoid rules. Each is compared with the rule on the midpoints, where the density and
// the witnesses are interpolated. Their mean is the rule at half the step, so half their difference is the error.

namespace lapwing::grid {
namespace {

constexpr Index witnesses_checked = 3;

/// An unbroken run of nodes along the axis, with some that were probed.
struct Line {
  std::vector<const Node*> nodes;
  Vector masses;
  Vector midpoint_masses;
};

std::vector<Line> lines_along(const Lattice& lattice, Index axis) {
  std::vector<Line> lines;
  Vector log_densities;
  for (const Node& start : lattice.nodes()) {
    if (start.log_density == -infinity || lattice.find(start.place.moved(axis, -1)) != nullptr) continue;
    Line line;
    log_densities.clear();
    for (const Node* node = &start; node != nullptr; node = lattice.find(node->place.moved(axis, 1))) {
      line.nodes.push_back(node);
      log_densities.push_back(node->log_density - lattice.peak());
      line.masses.push_back(std::exp(log_densities.back()));
    }
    if (std::none_of(line.nodes.begin(), line.nodes.end(), [](const Node* node) { return node->probed(); })) continue;
    for (Index cell = 0; cell + 1 < count(line.nodes); ++cell) {
      const double ceiling = std::max(log_densities[cell], log_densities[cell + 1]) + 3;
      line.midpoint_masses.push_back(std::exp(std::min(interpolate(log_densities, cell, 0.5), ceiling)));
    }
    line.masses.front() /= 2;
    line.masses.back() /= 2;
    if (line.nodes.size() > 1) lines.push_back(std::move(line));
  }
  return lines;
}

double error_in_marginal(const std::vector<Line>& lines, Index other_axis) {
  int lowest = 0;
  int highest = 0;
  for (const Line& line : lines) {
    lowest = std::min<int>(lowest, line.nodes[0]->place.steps[other_axis]);
    highest = std::max<int>(highest, line.nodes[0]->place.steps[other_axis]);
  }
  Vector sums(highest - lowest + 1);
  Vector midpoint_sums(sums.size());
  for (const Line& line : lines) {
    const Index slice = line.nodes[0]->place.steps[other_axis] - lowest;
    for (const double mass : line.masses) sums[slice] += mass;
    for (const double mass : line.midpoint_masses) midpoint_sums[slice] += mass;
  }
  return largest_probit_gap(sums, midpoint_sums) / 2;
}

/// Marginal likelihoods are compared to more digits than quantiles are read, so an error in one counts fourfold.
double error_in_integral(const std::vector<Line>& lines) {
  double on_nodes = 0;
  double on_midpoints = 0;
  for (const Line& line : lines) {
    for (const double mass : line.masses) on_nodes += mass;
    for (const double mass : line.midpoint_masses) on_midpoints += mass;
  }
  return 4 * std::abs(std::log(on_nodes / on_midpoints)) / 2;
}

/// The witnesses that change most from node to node, leaving out those that change too little to be lumpy.
std::vector<Index> restless_witnesses(const std::vector<Line>& lines, const Explorer& explorer) {
  std::vector<std::pair<double, Index>> changes;
  for (const Line& line : lines) {
    for (Index i = 0; i + 1 < count(line.nodes); ++i) {
      if (line.midpoint_masses[i] < 1e-3 || !line.nodes[i]->probed() || !line.nodes[i + 1]->probed()) continue;
      const Point& a = explorer[line.nodes[i]->point];
      const Point& b = explorer[line.nodes[i + 1]->point];
      const double weight = std::sqrt(std::sqrt(line.midpoint_masses[i]));
      changes.resize(a.witness_means.size());
      for (Index j = 0; j < count(changes); ++j) {
        const double sd = (a.witness_sds[j] + b.witness_sds[j]) / 2;
        const double shift = (a.witness_means[j] - b.witness_means[j]) / sd;
        const double stretch = (a.witness_sds[j] - b.witness_sds[j]) / sd;
        const double change = weight * (square(shift) + 18 * square(stretch));
        if (change > changes[j].first) changes[j] = {change, j};
      }
    }
  }
  std::sort(changes.rbegin(), changes.rend());
  std::vector<Index> restless;
  for (const auto& [change, j] : changes) {
    if (change > 0.4 && count(restless) < witnesses_checked) restless.push_back(j);
  }
  return restless;
}

/// Fills in the values on the fringe, which are NaN, from their neighbours.
void carry_outward(Vector& values) {
  for (int pass = 0; pass < 2; ++pass) {
    for (Index i = 1; i < count(values); ++i) {
      if (!std::isnan(values[i])) continue;
      values[i] = i > 1 && !std::isnan(values[i - 2]) ? 2 * values[i - 1] - values[i - 2] : values[i - 1];
    }
    std::reverse(values.begin(), values.end());
  }
}

double error_in_witness(const std::vector<Line>& lines, const Explorer& explorer, Index j) {
  NormalMixture on_nodes;
  NormalMixture on_midpoints;
  Vector means;
  Vector log_sds;
  for (const Line& line : lines) {
    means.assign(line.nodes.size(), core::not_a_number);
    log_sds = means;
    for (Index i = 0; i < count(line.nodes); ++i) {
      if (!line.nodes[i]->probed()) continue;
      means[i] = explorer[line.nodes[i]->point].witness_means[j];
      log_sds[i] = std::log(explorer[line.nodes[i]->point].witness_sds[j]);
    }
    carry_outward(means);
    carry_outward(log_sds);
    for (Index i = 0; i < count(line.nodes); ++i) on_nodes.add(line.masses[i], means[i], std::exp(log_sds[i]));
    for (Index i = 0; i + 1 < count(line.nodes); ++i) {
      on_midpoints.add(line.midpoint_masses[i], interpolate_cubic(means, i, 0.5),
                       std::exp(interpolate_cubic(log_sds, i, 0.5)));
    }
  }
  return largest_probit_gap(on_nodes, on_midpoints) / 2;
}

}  // namespace

double step_error(const Lattice& lattice, Index axis) {
  double largest = Slices(lattice, axis).error();
  const std::vector<Line> lines = lines_along(lattice, axis);
  if (lines.empty()) return largest;
  largest = std::max(largest, error_in_integral(lines));
  for (Index other = 0; other < lattice.dimension(); ++other) {
    if (other != axis) largest = std::max(largest, error_in_marginal(lines, other));
  }
  for (const Index j : restless_witnesses(lines, lattice.explorer())) {
    largest = std::max(largest, error_in_witness(lines, lattice.explorer(), j));
  }
  return largest;
}

}  // namespace lapwing::grid
