#include "core/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "grid/joint/forces.cpp"
#include <hwy/foreach_target.h>

#include "core/packs-inl.hpp"
#include "grid/joint/forces.hpp"
#include "grid/latent/skew_curve.hpp"

HWY_BEFORE_NAMESPACE();
namespace lapwing::grid::HWY_NAMESPACE {

using namespace packs::HWY_NAMESPACE;

void forces_of(const SiteCurves& curves, core::Span deviations) {
  for (std::size_t i = 0; i < deviations.size(); i += width) {
    const Pack inverse_sd = load(curves.inverse_sd, i);
    const Pack linear = load(curves.linear, i);
    const Pack quadratic = load(curves.quadratic, i);
    const Pack cubic = load(curves.cubic, i);
    const Pack z = load(deviations, i) * inverse_sd;
    const Pack inside = clamp(z, -SkewCurve::reach, SkewCurve::reach);
    const Pack at = inside * (linear + inside * (quadratic + inside * cubic)) - quadratic;
    const Pack slope = linear + inside * (quadratic + quadratic + all(3) * inside * cubic);
    store((at + slope * (z - inside) - z) * inverse_sd, deviations, i);
  }
}

}  // namespace lapwing::grid::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lapwing::grid {

void turn_into_forces(const SiteCurves& curves, core::Span deviations) {
  LAPWING_DISPATCH(forces_of)(curves, deviations);
}

}  // namespace lapwing::grid
#endif
