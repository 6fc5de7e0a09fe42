#include "core/mixing.hpp"

#include <algorithm>
#include <cmath>

#include "core/normal.hpp"
#include "core/quantile_curve.hpp"

namespace lapwing::core {
namespace {

class Tabulator {
 public:
  explicit Tabulator(const std::function<Masses(double)>& masses_at) : masses_at_(masses_at) {}

  Knot knot_at(double x) const {
    const auto [below, above, density] = masses_at_(x);
    const double z = below < above ? probit(below / (below + above)) : -probit(above / (below + above));
    return {z, x, std::min(normal_density(z) * (below + above) / density, 1e100)};
  }

  /// Appends knots on one side, about half a probit apart, out to five.
  void march(Knot last, double step) {
    for (int turn = 0; turn < 200 && std::copysign(1, step) * last.z < 5; ++turn) {
      const Knot next = knot_at(last.x + step);
      if (!(std::abs(next.z) < 8)) {
        step /= 2;
        continue;
      }
      step > 0 ? refine(last, next, 0) : refine(next, last, 0);
      last = knots.emplace_back(next);
      step = std::copysign(std::clamp(next.slope / 2, std::abs(step) / 2, 2 * std::abs(step)), step);
    }
  }

  std::vector<Knot> knots;

 private:
  void refine(const Knot& left, const Knot& right, int depth) {
    if (depth == 10 || right.z - left.z < 0.004) return;
    const Knot middle = knot_at((left.x + right.x) / 2);
    const double rise = (right.x - left.x) / (right.z - left.z);
    const bool is_gentle = std::max(left.slope, right.slope) < 2.5 * rise;
    if (is_gentle && std::abs(between(left, right, middle.z).x - middle.x) < 0.001 * rise) return;
    knots.push_back(middle);
    refine(left, middle, depth + 1);
    refine(middle, right, depth + 1);
  }

  const std::function<Masses(double)>& masses_at_;
};

}  // namespace

void Masses::add(double weight, double z, double slope) {
  const double tail = normal_cdf(-std::abs(z));
  below += weight * (z < 0 ? tail : 1 - tail);
  above += weight * (z < 0 ? 1 - tail : tail);
  if (slope > 0) density += weight * normal_density(z) / slope;
}

Marginal marginal_from_masses(const std::function<Masses(double)>& masses_at, double centre, double width,
                              MarginalLink link) {
  Tabulator tabulator(masses_at);
  const Knot first = tabulator.knot_at(centre);
  if (!(width > 0) || !std::isfinite(first.z)) return point_mass(apply(link, centre));
  std::vector<Knot>& knots = tabulator.knots;
  knots.push_back(first);
  for (const double side : {-0.5, 0.5}) tabulator.march(first, side * width);
  std::ranges::sort(knots, {}, &Knot::x);
  // Between components that lie apart the probit stands still, and must be made to rise.
  for (std::size_t k = 1; k < knots.size(); ++k) knots[k].z = std::max(knots[k].z, knots[k - 1].z + 1e-9);
  return marginal_from_knots(std::move(knots), link);
}

Marginal mixture_of(std::span<const Marginal* const> parts, View weights) {
  MarginalLink link = MarginalAccess::link(*parts[0]);
  double mean = 0;
  for (Index k = 0; k < count(parts); ++k) {
    const MarginalLink& own = MarginalAccess::link(*parts[k]);
    if (MarginalAccess::knots(*parts[k]).empty()) return {};
    if (own.kind != link.kind || own.low != link.low || own.high != link.high) link = {};
    mean += weights[k] * parts[k]->mean();
  }
  const auto quantile = [&](Index k, double probability) { return unapply(link, parts[k]->quantile(probability)); };
  double centre = 0;
  double width = 0;
  double variance = 0;
  for (Index k = 0; k < count(parts); ++k) centre += weights[k] * quantile(k, 0.5);
  for (Index k = 0; k < count(parts); ++k) {
    width += weights[k] * (quantile(k, 0.7) - quantile(k, 0.3) + std::abs(quantile(k, 0.5) - quantile(0, 0.5)));
    variance += weights[k] * (square(parts[k]->sd()) + square(parts[k]->mean() - mean));
  }
  if (width == 0) return *parts[0];
  const auto masses_at = [&](double x) {
    Masses masses;
    for (Index k = 0; k < count(parts); ++k) {
      const std::vector<Knot>& knots = MarginalAccess::knots(*parts[k]);
      if (MarginalAccess::link(*parts[k]).kind == link.kind && knots.size() > 1) {
        const double z = probit_of(knots, x);
        masses.add(weights[k], z, curve_at(knots, z).slope);
      } else {  // Only on the identity scale.
        masses = {masses.below + weights[k] * parts[k]->cdf(x), masses.above + weights[k] * parts[k]->exceedance(x),
                  masses.density + (knots.size() > 1 ? weights[k] * parts[k]->density(x) : 0)};
      }
    }
    return masses;
  };
  const Marginal mixed = marginal_from_masses(masses_at, centre, width, link);
  return MarginalAccess::make(MarginalAccess::knots(mixed), MarginalAccess::link(mixed), mean, std::sqrt(variance));
}

}  // namespace lapwing::core
