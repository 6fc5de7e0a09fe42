#include "core/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/sparse/invert.cpp"
#include <hwy/foreach_target.h>

#include "core/sparse/panel-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace lapwing::core::HWY_NAMESPACE {
namespace {

/// The recurrence of Takahashi, Fagan and Chin (1973), from the last column back: with Z = M⁻¹ and i ≥ j,
/// Z_ij = δ_ij / d_j − Σ_{k > j} Z_ik L_kj, which reads Z only on the filled pattern.
struct InvertPanel {
  template <int width, class Array>
  static HWY_INLINE void run(const Front& front, Index top, Array values, Array reciprocals, Array inverse) {
    const auto panel = front.panel<width>(values, top);
    const auto result = front.panel<width>(inverse, top);
    Index c = front.height;
    if ((c - top - width) % 2 != 0) multiply<width, 1>(front, panel, --c, inverse, result);
    for (c -= 2; c >= top + width; c -= 2) multiply<width, 2>(front, panel, c, inverse, result);
    finish<width>(panel, top, front.height, reciprocals + (front.first + top), result);
  }

  /// Extends result = Z · panel, over the rows after the panel, back to place c. Each entry of Z serves twice.
  template <int width, int columns, class Array>
  static HWY_INLINE void multiply(const Front& front, const std::array<Array, width>& panel, Index c, Array inverse,
                                  const std::array<Array, width>& result) {
    using Value = typename Array::Value;
    MappedColumn<Array> source[columns];
    Value head[columns][width];
    Value sum[columns][width];
    LAPWING_UNROLL
    for (int t = 0; t < columns; ++t) {
      source[t] = front.column(inverse, c + t);
      LAPWING_UNROLL
      for (int k = 0; k < width; ++k) {
        head[t][k] = panel[k][c + t];
        sum[t][k] = source[t][c + t] * head[t][k];
      }
    }
    if constexpr (columns == 2) {
      LAPWING_UNROLL
      for (int k = 0; k < width; ++k) {
        sum[0][k] = plus_product(sum[0][k], source[0][c + 1], head[1][k]);
        sum[1][k] = plus_product(sum[1][k], source[0][c + 1], head[0][k]);
      }
      for (std::ptrdiff_t i = c + 2; i < front.height; ++i) {
        const Value left = source[0][i];
        const Value right = source[1][i];
        LAPWING_UNROLL
        for (int k = 0; k < width; ++k) {
          const Value entry = panel[k][i];
          sum[0][k] = plus_product(sum[0][k], left, entry);
          sum[1][k] = plus_product(sum[1][k], right, entry);
          result[k].set(i, plus_product(plus_product(result[k][i], left, head[0][k]), right, head[1][k]));
        }
      }
    }
    LAPWING_UNROLL
    for (int t = 0; t < columns; ++t) {
      LAPWING_UNROLL
      for (int k = 0; k < width; ++k) result[k].set(c + t, sum[t][k]);
    }
  }

  /// Adds the terms of the recurrence that lie inside the panel.
  template <int width, class Array>
  static HWY_INLINE void finish(const std::array<Array, width>& panel, Index top, Index height, Array reciprocals,
                                const std::array<Array, width>& result) {
    using Value = typename Array::Value;
    Value corner[width][width];  // −Σ Z_ij (LD)_ik over the rows after the panel, and then Z_jk.
    LAPWING_UNROLL
    for (int j = 0; j < width; ++j) {
      LAPWING_UNROLL
      for (int k = 0; k <= j; ++k) corner[j][k] = Array::all(j == k ? 1 : 0);
    }
    for (std::ptrdiff_t i = top + width; i < height; ++i) {
      Value row[width];
      LAPWING_UNROLL
      for (int j = width - 1; j >= 0; --j) {
        Value sum = result[j][i];
        LAPWING_UNROLL
        for (int k = width - 1; k > j; --k) sum = plus_product(sum, row[k], panel[j][top + k]);
        row[j] = minus_product(Array::all(0), sum, reciprocals[j]);
        result[j].set(i, row[j]);
        LAPWING_UNROLL
        for (int k = 0; k <= j; ++k) corner[j][k] = minus_product(corner[j][k], row[j], panel[k][i]);
      }
    }
    LAPWING_UNROLL
    for (int k = width - 1; k >= 0; --k) {
      LAPWING_UNROLL
      for (int j = width - 1; j >= k; --j) {
        Value sum = corner[j][k];
        LAPWING_UNROLL
        for (int q = k + 1; q < width; ++q) sum = minus_product(sum, corner[j][q], panel[k][top + q]);
        corner[k][j] = corner[j][k] = sum * reciprocals[k];
        result[k].set(top + j, corner[j][k]);
      }
    }
  }
};

template <class Array>
void invert_lanes(const FactorArrays& factor, Array values, Array reciprocals, Array inverse) {
  const Analysis::Schedule& schedule = *factor.schedule;
  for (Index s = count(schedule.supernodes) - 1; s >= 0; --s) {
    const Supernode& node = schedule.supernodes[s];
    if (std::is_same_v<Array, Single> && is_blocked(node)) {
      invert_blocked(factor, node, inverse.data);
    } else {
      panels_backward<InvertPanel>(Front(schedule, node), values, reciprocals, inverse);
    }
  }
}

void invert_all(const FactorArrays& factor, double* inverse) {
  [[maybe_unused]] const FlushSubnormals flush;
  across_lanes(factor.lanes, [&](auto view) HWY_ATTR {
    invert_lanes(factor, view(factor.values), view(factor.reciprocals), view(inverse));
  });
}

}  // namespace
}  // namespace lapwing::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lapwing::core {

void select_inverse(const FactorArrays& factor, double* inverse) { LAPWING_DISPATCH(invert_all)(factor, inverse); }

}  // namespace lapwing::core
#endif
