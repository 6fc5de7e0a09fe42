#include "grid/hyper/slices.hpp"

#include <algorithm>
#include <cmath>

#include "grid/hyper/interpolate.hpp"
#include "grid/hyper/sobol.hpp"

namespace lapwing::grid {
namespace {

constexpr Index parts_of_a_step = 4;

/// A node's gradient and Hessian, in steps, by differences.
struct LocalQuadratic {
  Vector slope;
  Dense bend;

  LocalQuadratic(const Lattice& lattice, const Node& node)
      : slope(lattice.dimension()), bend(lattice.dimension(), lattice.dimension()) {
    const auto rise = [&](const Place& place) {
      const Node* other = lattice.find(place);
      return other != nullptr ? other->log_density - node.log_density : core::not_a_number;
    };
    for (Index k = 0; k < lattice.dimension(); ++k) {
      const Place above = node.place.moved(k, 1);
      const Place below = node.place.moved(k, -1);
      if (std::isnan(rise(above) + rise(below))) continue;
      slope[k] = (rise(above) - rise(below)) / 2;
      bend(k, k) = rise(above) + rise(below);
      for (Index j = 0; j < k; ++j) {
        const double twist =
            rise(above.moved(j, 1)) - rise(above.moved(j, -1)) - rise(below.moved(j, 1)) + rise(below.moved(j, -1));
        if (!std::isnan(twist)) bend(j, k) = bend(k, j) = twist / 4;
      }
    }
  }

  double at(View offset) const {
    double sum = 0;
    for (Index k = 0; k < count(slope); ++k) sum += offset[k] * (slope[k] + 0.5 * inner(bend.row(k), offset));
    return sum;
  }
};

}  // namespace

Slices::Slices(const Lattice& lattice, Index axis) : step_(lattice.steps()[axis]) {
  const auto by_step = [&](const Node& a, const Node& b) { return a.place.steps[axis] < b.place.steps[axis]; };
  const auto [lowest, highest] = std::minmax_element(lattice.nodes().begin(), lattice.nodes().end(), by_step);
  const int origin = lowest->place.steps[axis];
  Vector sums(highest->place.steps[axis] - origin + 1);
  for (const Node& node : lattice.nodes())
    sums[node.place.steps[axis] - origin] += std::exp(node.log_density - lattice.peak());

  // Keep the slices that matter, and go on from each end while they are unbroken and falling.
  const double floor = 1e-5 * *std::max_element(sums.begin(), sums.end());
  Index first = 0;
  Index last = count(sums) - 1;
  while (sums[first] < floor) ++first;
  while (sums[last] < floor) --last;
  const auto goes_on = [&](Index from, Index to) { return sums[from] > 1e-9 * floor && sums[to] > 0; };
  while (first > 0 && goes_on(first, first - 1)) --first;
  while (last + 1 < count(sums) && goes_on(last, last + 1)) ++last;

  start_ = lattice.coordinate(axis, origin + first);
  for (Index i = first; i <= last; ++i) log_sums_.push_back(std::log(sums[i] > 0 ? sums[i] : 1e-3 * floor));
  if (first == last) {  // all that is known is that the mass lies in this cell
    start_ -= step_ / 2;
    log_sums_.push_back(log_sums_[0]);
  }
}

double Slices::ceiling(Index cell) const { return std::max(log_sums_[cell], log_sums_[cell + 1]) + 1; }

Profile Slices::profile() const {
  Profile result;
  for (Index cell = 0; cell + 1 < count(log_sums_); ++cell) {
    for (Index k = 0; k < parts_of_a_step; ++k) {
      const double part = static_cast<double>(k) / parts_of_a_step;
      result.u.push_back(start_ + (cell + part) * step_);
      result.log_density.push_back(std::min(interpolate(log_sums_, cell, part), ceiling(cell)));
    }
  }
  result.u.push_back(start_ + (count(log_sums_) - 1) * step_);
  result.log_density.push_back(log_sums_.back());
  return result;
}

double Slices::error() const {
  if (log_sums_.size() < 5) return 1.0 / count(log_sums_);
  const auto masses_by = [&](double (*rule)(View, Index, double)) {
    Vector masses;
    for (Index cell = 0; cell + 1 < count(log_sums_); ++cell) {
      for (Index k = 0; k < parts_of_a_step; ++k) {
        masses.push_back(std::exp(std::min(rule(log_sums_, cell, (k + 0.5) / parts_of_a_step), ceiling(cell))));
      }
    }
    return masses;
  };
  const Vector masses = masses_by(interpolate);
  // The cubic errs about twice as much as the interpolant that is used.
  return std::max(0.6 * largest_probit_gap(masses, masses_by(interpolate_cubic)),
                  largest_probit_gap(masses, masses_by(interpolate_quintic)));
}

void draw_from(const Lattice& lattice, const DrawVisitor& visit) {
  const Index d = lattice.dimension();
  const auto share = [&](const Node& node) { return std::exp((node.log_density - lattice.peak()) / 3); };
  double shares = 0;
  for (const Node& node : lattice.nodes()) shares += share(node);
  Sobol sobol(d);
  Vector offset(d);
  Vector u(d);
  for (const Node& node : lattice.nodes()) {
    if (node.log_density < lattice.peak() - 20) continue;
    const LocalQuadratic quadratic(lattice, node);
    const int draws = d > 0 ? static_cast<int>(std::ceil(0x1p15 * share(node) / shares)) : 1;
    for (int i = 0; i < draws; ++i) {
      sobol.next(offset);
      for (Index k = 0; k < d; ++k) {
        offset[k] -= 0.5;
        u[k] = lattice.coordinate(k, node.place.steps[k] + offset[k]);
      }
      const double log_density = node.log_density + quadratic.at(offset) - lattice.peak();
      visit(u, node.place.stratum, std::exp(std::min(log_density, 1.0)) / draws);
    }
  }
}

}  // namespace lapwing::grid
