#include "model/terms/pencil.hpp"

#include "model/terms/pinned.hpp"

namespace lapwing::model {
namespace {

/// One blend to each lane of the factor.
Vector regular_parts(const Pencil& pencil, Factor& factor, std::span<const Blend> blends) {
  const std::size_t lanes = blends.size();
  const std::vector<Index>& slots = pencil.analysis.entry_slots();
  const Span values = factor.values();
  std::fill(values.begin(), values.end(), 0.0);
  for (Index e = 0; e < count(slots); ++e) {
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      values[slots[e] * lanes + lane] = blends[lane].p * pencil.a[e] + blends[lane].q * pencil.b[e];
    }
  }
  if (factor.factor() != 0) refuse_extreme_weights();

  Vector parts(lanes);
  for (int lane = 0; lane < count(blends); ++lane) {
    parts[lane] = factor.log_determinant(lane);
    if (pencil.a_nullity > 0) parts[lane] -= pencil.a_nullity * std::log(blends[lane].q);
    if (pencil.b_nullity > 0) parts[lane] -= pencil.b_nullity * std::log(blends[lane].p);
  }
  return parts;
}

}  // namespace

SpectralAxis SpectralAxis::around(double least, double greatest) {
  return {.low = 0.5 * std::min(least, greatest), .high = 1.5 * std::max(least, greatest)};
}

double SpectralAxis::coordinate(Blend blend) const {
  return std::log((blend.q + low * blend.p) / (blend.q + high * blend.p));
}

Blend SpectralAxis::blend(double coordinate) const {
  const double p = -std::expm1(coordinate);
  const double q = high * std::exp(coordinate) - low;
  return {p / (p + q), q / (p + q)};
}

void Pencil::fill(Blend blend, Span entries) const {
  for (Index e = 0; e < count(a); ++e) entries[e] = blend.p * a[e] + blend.q * b[e];
}

double Pencil::regular_part(Blend blend) const {
  Factor factor(analysis, 1);
  return regular_parts(*this, factor, {&blend, 1}).front();
}

Interpolant Pencil::interpolate(SpectralAxis axis, double loosest,
                                const std::function<double(Blend, double)>& function) const {
  constexpr double worst_error = 0.02;
  const double tolerance = std::clamp(1e-8 * analysis.size(), 1e-6, loosest);
  Factor factor(analysis, analysis.best_lanes());
  std::vector<Blend> blends(factor.lanes());
  Interpolant curve(std::log(axis.low / axis.high), 0, tolerance, factor.lanes(), [&](View points, Span values) {
    for (Index k = 0; k < count(points); ++k) blends[k] = axis.blend(points[k]);
    const Vector parts = regular_parts(*this, factor, blends);
    for (Index k = 0; k < count(points); ++k) values[k] = function(blends[k], parts[k]);
  });
  if (curve.error() > worst_error) refuse_extreme_weights();
  return curve;
}

DeterminantCurve::DeterminantCurve(const Pencil& pencil, SpectralAxis axis)
    : axis_(axis),
      eigenvalues_(pencil.analysis.size() - pencil.a_nullity - pencil.b_nullity),
      remainder_(
          pencil.interpolate(axis, 1e-3, [this](Blend blend, double regular) { return regular - trend(blend); })) {}

double DeterminantCurve::trend(Blend blend) const { return eigenvalues_ * std::log(blend.q + axis_.high * blend.p); }

}  // namespace lapwing::model
