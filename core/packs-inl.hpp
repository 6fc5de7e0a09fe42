// Arithmetic on packs of doubles, for files of Highway kernels. Highway includes such a file once for each target, so
// this header has a guard that it toggles.
#if defined(LAPWING_CORE_PACKS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef LAPWING_CORE_PACKS_INL
#undef LAPWING_CORE_PACKS_INL
#else
#define LAPWING_CORE_PACKS_INL
#endif

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

#include <algorithm>
#include <array>

#include "core/types.hpp"

HWY_BEFORE_NAMESPACE();
namespace lapwing::packs::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<double, 8>;
using Pack = hn::Vec<Tag>;
inline constexpr std::size_t width = hn::MaxLanes(Tag());

HWY_INLINE Pack all(double x) { return hn::Set(Tag(), x); }
HWY_INLINE Pack load(const double* from) { return hn::LoadU(Tag(), from); }
HWY_INLINE void store(Pack x, double* to) { hn::StoreU(x, Tag(), to); }
HWY_INLINE double total(Pack x) { return hn::GetLane(hn::SumOfLanes(Tag(), x)); }
HWY_INLINE double largest(Pack x) { return hn::GetLane(hn::MaxOfLanes(Tag(), x)); }
HWY_INLINE Pack clamp(Pack x, double low, double high) { return hn::Min(hn::Max(x, all(low)), all(high)); }

/// The pack that starts at `at`. Past the end of the array it repeats the last element.
HWY_INLINE Pack load(core::View from, std::size_t at) {
  if (HWY_LIKELY(at + width <= from.size())) return load(from.data() + at);
#if HWY_TARGET == HWY_AVX3
  const auto inside = hn::FirstN(Tag(), from.size() - at);
  return hn::IfThenElse(inside, hn::MaskedLoad(inside, Tag(), from.data() + at), all(from.back()));
#else
  std::array<double, width> padded{};
  for (std::size_t k = 0; k < width; ++k) padded[k] = from[std::min(at + k, from.size() - 1)];
  return load(padded.data());
#endif
}

/// Stores as much of the pack as fits.
HWY_INLINE void store(Pack x, core::Span to, std::size_t at) {
  if (HWY_LIKELY(at + width <= to.size())) return store(x, to.data() + at);
#if HWY_TARGET == HWY_AVX3
  hn::BlendedStore(x, hn::FirstN(Tag(), to.size() - at), Tag(), to.data() + at);
#else
  std::array<double, width> padded{};
  store(x, padded.data());
  std::copy_n(padded.begin(), to.size() - at, to.data() + at);
#endif
}

/// eˣ, held between e⁻⁶⁰⁰ and e⁶⁰⁰, so that sums and products of a few stay normal numbers. That spares it most of the
/// work of Highway's. Its relative error is 3e-16 at degree 12, and 7e-9 at degree 7.
template <int degree = 12>
HWY_INLINE Pack exp(Pack x) {
  constexpr double rounder = 0x1.8p52;  // adding it leaves the nearest integer in the low bits
  const Pack bounded = clamp(x, -600, 600);
  const Pack shifted = hn::MulAdd(bounded, all(1.4426950408889634), all(rounder));
  const Pack doublings = shifted - all(rounder);
  const Pack rest = hn::NegMulAdd(doublings, all(1.9082149292705877e-10),  // log 2, in two parts
                                  hn::NegMulAdd(doublings, all(0.6931471803691238), bounded));
  constexpr auto taylor = [] {
    std::array<double, degree + 2> terms{1};
    for (int k = 1; k <= degree; ++k) terms[k] = terms[k - 1] / k;
    return terms;
  }();
  // Even and odd powers go separately, which halves the chain of dependent steps.
  const Pack squared = rest * rest;
  Pack even = all(taylor[degree / 2 * 2]);
  Pack odd = all(taylor[degree / 2 * 2 + 1]);
#pragma GCC unroll 8
  for (int k = degree / 2 * 2 - 2; k >= 0; k -= 2) {
    even = hn::MulAdd(even, squared, all(taylor[k]));
    odd = hn::MulAdd(odd, squared, all(taylor[k + 1]));
  }
  const hn::RebindToUnsigned<Tag> bits;
  const auto scale = hn::ShiftLeft<52>(hn::BitCast(bits, shifted));
  return hn::BitCast(Tag(), hn::BitCast(bits, hn::MulAdd(odd, rest, even)) + scale);
}
HWY_INLINE Pack log(Pack x) { return hn::Log(Tag(), x); }

/// log(1 + x) for x from 0 to 1, by the series of 2 artanh about 1 or 2. It has a third of the steps of Highway's.
HWY_INLINE Pack log_one_plus(Pack x) {
  const auto is_high = x > all(0.41421356237309503);
  const Pack t = hn::IfThenElse(is_high, x - all(1), x) / (x + hn::IfThenElse(is_high, all(3), all(2)));
  const Pack squared = t * t;
  const Pack fourth = squared * squared;
  Pack even = all(2.0 / 17);
  Pack odd = all(2.0 / 19);
  for (int k = 13; k > 0; k -= 4) {
    even = hn::MulAdd(even, fourth, all(2.0 / k));
    odd = hn::MulAdd(odd, fourth, all(2.0 / (k + 2)));
  }
  return hn::MulAdd(hn::MulAdd(odd, squared, even), t, hn::IfThenElseZero(is_high, all(0.6931471805599453)));
}

/// log(1 + eˣ) and its first two derivatives.
struct Softplus {
  Pack value, slope, curvature;
};
HWY_INLINE Softplus expand_softplus(Pack x) {
  const Pack small = exp(hn::Neg(hn::Abs(x)));
  const Pack share = all(1) / (all(1) + small);
  return {hn::Max(x, all(0)) + log_one_plus(small), hn::IfThenElse(x < all(0), small * share, share),
          small * share * share};
}

}  // namespace lapwing::packs::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
