#include "core/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/sparse/eliminate.cpp"
#include <hwy/foreach_target.h>

#include "core/sparse/panel-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace lapwing::core::HWY_NAMESPACE {
namespace {

/// Right-looking LDLᵀ: finishes a panel, and subtracts its outer product from all later columns.
struct EliminatePanel {
  template <int width, class Array>
  static HWY_INLINE void run(const Front& front, Index top, Array values, Array reciprocals) {
    const auto panel = front.panel<width>(values, top);
    finish<width>(panel, top, front.height, reciprocals + (front.first + top));
    Index c = top + width;
    for (; c + 1 < front.height; c += 2) update<width, 2>(front, panel, c, values, reciprocals + (front.first + top));
    if (c < front.height) update<width, 1>(front, panel, c, values, reciprocals + (front.first + top));
  }

  template <int width, class Array>
  static HWY_INLINE void finish(const std::array<Array, width>& panel, Index top, Index height, Array reciprocals) {
    using Value = typename Array::Value;
    Value unit[width][width];  // The panel's triangle of L.
    Value row[width];
    LAPWING_UNROLL
    for (int i = 0; i < width; ++i) {
      LAPWING_UNROLL
      for (int k = 0; k <= i; ++k) {
        row[k] = panel[k][top + i];
        LAPWING_UNROLL
        for (int j = 0; j < k; ++j) row[k] = minus_product(row[k], row[j], unit[k][j]);
        if (k > 0) panel[k].set(top + i, row[k]);
        if (k < i) unit[i][k] = row[k] * reciprocals[k];
      }
      reciprocals.set(i, Array::all(1) / row[i]);
    }
    if constexpr (width > 1) {
      for (std::ptrdiff_t i = top + width; i < height; ++i) {
        LAPWING_UNROLL
        for (int k = 0; k < width; ++k) {
          row[k] = panel[k][i];
          LAPWING_UNROLL
          for (int j = 0; j < k; ++j) row[k] = minus_product(row[k], row[j], unit[k][j]);
          if (k > 0) panel[k].set(i, row[k]);
        }
      }
    }
  }

  /// Updates the columns of the rows from place c on.
  template <int width, int columns, class Array>
  static HWY_INLINE void update(const Front& front, const std::array<Array, width>& panel, Index c, Array values,
                                Array reciprocals) {
    using Value = typename Array::Value;
    MappedColumn<Array> target[columns];
    Value unit[columns][width];
    LAPWING_UNROLL
    for (int t = 0; t < columns; ++t) {
      target[t] = front.column(values, c + t);
      LAPWING_UNROLL
      for (int k = 0; k < width; ++k) unit[t][k] = panel[k][c + t] * reciprocals[k];
    }
    const auto update_row = [&](std::ptrdiff_t i, int reached) HWY_ATTR __attribute__((always_inline)) {
      Value sum[columns];
      LAPWING_UNROLL
      for (int t = 0; t < reached; ++t) sum[t] = target[t][i];
      LAPWING_UNROLL
      for (int k = 0; k < width; ++k) {
        const Value entry = panel[k][i];
        LAPWING_UNROLL
        for (int t = 0; t < reached; ++t) sum[t] = minus_product(sum[t], entry, unit[t][k]);
      }
      LAPWING_UNROLL
      for (int t = 0; t < reached; ++t) target[t].set(i, sum[t]);
    };
    update_row(c, 1);
    if constexpr (columns > 1) {
      for (std::ptrdiff_t i = c + 1; i < front.height; ++i) update_row(i, columns);
    }
  }
};

template <class Array>
LaneSet eliminate_lanes(const FactorArrays& factor, Array values, Array reciprocals) {
  const Analysis::Schedule& schedule = *factor.schedule;
  if (factor.cholmod && !factor.cholmod->run(factor.values.data(), factor.reciprocals.data())) return 1;
  for (const Supernode& node :
       std::span(schedule.supernodes).subspan(factor.cholmod ? factor.cholmod->supernodes() : 0)) {
    if (std::is_same_v<Array, Single> && is_blocked(node)) {
      eliminate_blocked(factor, node);
    } else {
      panels_forward<EliminatePanel>(Front(schedule, node), values, reciprocals);
    }
  }
  LaneSet failed = 0;
  for (Index j = 0; j < schedule.size(); ++j) failed |= not_positive(reciprocals[j] * Array::all(schedule.signs[j]));
  return failed;
}

LaneSet eliminate_all(const FactorArrays& factor) {
  [[maybe_unused]] const FlushSubnormals flush;
  LaneSet failed = 0;
  across_lanes(factor.lanes, [&](auto view) HWY_ATTR {
    failed |= eliminate_lanes(factor, view(factor.values), view(factor.reciprocals)) << view.first;
  });
  return failed;
}

}  // namespace
}  // namespace lapwing::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lapwing::core {

LaneSet eliminate(const FactorArrays& factor) { return LAPWING_DISPATCH(eliminate_all)(factor); }

}  // namespace lapwing::core
#endif
