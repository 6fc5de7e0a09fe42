#define LAPWING_AVX512
#include "core/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "grid/surrogate/kernels.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "grid/surrogate/kernels.hpp"

HWY_BEFORE_NAMESPACE();
namespace lapwing::grid::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<float, 16>;
using Pack = hn::Vec<Tag>;
constexpr std::size_t width = hn::MaxLanes(Tag());

HWY_INLINE Pack all(float x) { return hn::Set(Tag(), x); }
HWY_INLINE Pack load(const float* from) { return hn::LoadU(Tag(), from); }
HWY_INLINE void store(Pack x, float* to) { hn::StoreU(x, Tag(), to); }

void sum_all(const Series& series, std::span<const float> positions, std::span<float> sums, std::span<float> errors) {
  const std::size_t axes = positions.size() / sums.size();
  std::vector<float> table(axes * series.degrees * width, 1);
  for (std::size_t i = 0; i < sums.size(); i += width) {
    for (std::size_t k = 0; k < axes; ++k) {
      const Pack x = load(&positions[k * sums.size() + i]);
      Pack before = all(1);
      Pack now = x;
      for (core::Index n = 1; n < series.degrees; ++n) {
        store(now, &table[(k * series.degrees + n) * width]);
        const Pack next = hn::MulSub(x + x, now, before);
        before = now;
        now = next;
      }
    }
    Pack totals[Series::error_draws + 1];
    for (Pack& total : totals) total = all(0);
    for (std::size_t p = 0; p < series.products.size(); ++p) {
      const auto [a, b, c] = series.products[p];
      const Pack term = load(&table[a * width]) * load(&table[b * width]) * load(&table[c * width]);
#pragma GCC unroll 9
      for (int j = 0; j <= Series::error_draws; ++j) totals[j] = hn::MulAdd(all(series.factors[p][j]), term, totals[j]);
    }
    Pack squares = all(0);
#pragma GCC unroll 8
    for (int j = 0; j < Series::error_draws; ++j) squares = hn::MulAdd(totals[j], totals[j], squares);
    store(hn::Sqrt(squares * all(1.0F / Series::error_draws)), &errors[i]);
    store(totals[Series::error_draws], &sums[i]);
  }
}

void approach_all(std::span<const float> positions, std::span<const float> point, std::span<float> distances,
                  std::span<core::Index> labels, core::Index label) {
  const hn::RebindToSigned<Tag> whole;
  for (std::size_t i = 0; i < distances.size(); i += width) {
    Pack squares = all(0);
    for (std::size_t k = 0; k < point.size(); ++k) {
      const Pack gap = load(&positions[k * distances.size() + i]) - all(point[k]);
      squares = hn::MulAdd(gap, gap, squares);
    }
    const Pack least = load(&distances[i]);
    store(hn::Min(squares, least), &distances[i]);
    if (labels.empty()) continue;
    const auto is_nearer = hn::RebindMask(whole, squares < least);
    hn::StoreU(hn::IfThenElse(is_nearer, hn::Set(whole, label), hn::LoadU(whole, &labels[i])), whole, &labels[i]);
  }
}

core::Index find_largest(std::span<const float> left, std::span<const float> right) {
  Pack most = all(0);
  for (std::size_t i = 0; i < left.size(); i += width) most = hn::Max(most, load(&left[i]) * load(&right[i]));
  most = hn::MaxOfLanes(Tag(), most);
  for (std::size_t i = 0; i < left.size(); i += width) {
    // FindFirstTrue has an assertion, for which a debug build would need Highway's library and not its headers alone.
    if (hn::AllFalse(Tag(), load(&left[i]) * load(&right[i]) == most)) continue;
    for (std::size_t k = i; k < i + width; ++k) {
      if (left[k] * right[k] == hn::GetLane(most)) return static_cast<core::Index>(k);
    }
  }
  return 0;
}

}  // namespace
}  // namespace lapwing::grid::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lapwing::grid {

void sum_series(const Series& series, std::span<const float> positions, std::span<float> sums,
                std::span<float> errors) {
  LAPWING_DISPATCH(sum_all)(series, positions, sums, errors);
}

void approach(std::span<const float> positions, std::span<const float> point, std::span<float> distances,
              std::span<core::Index> labels, core::Index label) {
  LAPWING_DISPATCH(approach_all)(positions, point, distances, labels, label);
}

core::Index largest_product(std::span<const float> left, std::span<const float> right) {
  return LAPWING_DISPATCH(find_largest)(left, right);
}

}  // namespace lapwing::grid
#endif
