#include "core/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "grid/latent/mixture_kernel.cpp"
#include <hwy/foreach_target.h>

#include "core/packs-inl.hpp"
#include "grid/latent/mixture.hpp"
#include "grid/latent/skew_curve.hpp"

HWY_BEFORE_NAMESPACE();
namespace lapwing::grid::HWY_NAMESPACE {

using namespace packs::HWY_NAMESPACE;

/// Mills' ratio (1 − Φ(z)) / φ(z) for z ≥ 0: a least-squares polynomial in 1 / (1 + z/4), good to 7e-9 up to z = 12.
HWY_INLINE Pack mills_ratio(Pack z) {
  constexpr std::array<double, 10> coefficients = {
      0.0380984553909062,  -0.1377881023829111, 0.08114768371654368, 0.13916650536757763, -0.027954657702158877,
      0.25144836381215774, 0.16777176901042298, 0.2423668135051322,  0.24900455906967955, 0.25005275568177526};
  const Pack t = all(1) / hn::MulAdd(z, all(0.25), all(1));
  Pack sum = all(0);
#pragma GCC unroll 10
  for (const double coefficient : coefficients) sum = hn::MulAdd(sum, t, all(coefficient));
  return sum * t;
}

Cumulative sum_curves(const Mixture::Curves& curves, double x) {
  // The solves and the normal functions are in separate loops, as each is a long chain of dependent steps that the
  // processor can overlap only with its own kind.
  constexpr std::size_t stretch = 64;
  std::array<double, stretch> probits;  // NOLINT(*-member-init): filled before it is read
  std::array<double, stretch> gains;    // NOLINT(*-member-init): likewise
  Pack mass = all(0);
  Pack density = all(0);
  for (std::size_t first = 0; first < curves.weight.size(); first += stretch) {
    const std::size_t size = std::min(stretch, curves.weight.size() - first);
    for (std::size_t k = 0; k < size; k += width) {
      const std::size_t g = first + k;
      const Pack linear = load(&curves.linear[g]);
      const Pack quadratic = load(&curves.quadratic[g]);
      const Pack cubic = load(&curves.cubic[g]);
      const Pack inverse_sd = load(&curves.inverse_sd[g]);
      const Pack u = hn::MulAdd(all(x) - load(&curves.mean[g]), inverse_sd, quadratic);
      Pack z = u;
      Pack gain = all(1);
      for (int step = 0; step < 12; ++step) {  // Newton's method on the cubic
        const Pack from = clamp(z, -SkewCurve::reach, SkewCurve::reach);
        const Pack inner = hn::MulAdd(from, cubic, quadratic);
        const Pack middle = hn::MulAdd(from, inner, linear);
        gain =
            all(1) / hn::Max(hn::MulAdd(from, hn::MulAdd(from, cubic, inner + inner) - quadratic, middle), all(0.05));
        z = hn::MulAdd(u - from * middle, gain, from);
        if (hn::AllTrue(Tag(), hn::Abs(clamp(z, -SkewCurve::reach, SkewCurve::reach) - from) < all(0.01))) break;
      }
      store(clamp(z, -12, 12), &probits[k]);
      store(gain * inverse_sd, &gains[k]);
    }
    for (std::size_t k = 0; k < size; k += width) {
      const Pack z = load(&probits[k]);
      const Pack weight = load(&curves.weight[first + k]);
      const Pack height = weight * exp(all(-0.5) * hn::MulAdd(z, z, all(core::log_two_pi)));
      const Pack tail = height * mills_ratio(hn::Abs(z));
      mass += hn::IfThenElse(z < all(0), tail, weight - tail);
      density = hn::MulAdd(height, load(&gains[k]), density);
    }
  }
  return {total(mass), total(density)};
}

}  // namespace lapwing::grid::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lapwing::grid {

HWY_EXPORT(sum_curves);

Cumulative cumulative_of(const Mixture::Curves& curves, double x) {
  return HWY_DYNAMIC_DISPATCH(sum_curves)(curves, x);
}

}  // namespace lapwing::grid
#endif
