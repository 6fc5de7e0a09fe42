#include "core/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/sparse/substitute.cpp"
#include <hwy/foreach_target.h>

#include "core/sparse/panel-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace lapwing::core::HWY_NAMESPACE {
namespace {

struct ForwardPanel {
  template <int width, class Entries, class Array>
  static HWY_INLINE void run(const Front& front, Index top, Entries values, Entries reciprocals, Array x) {
    const auto panel = front.panel<width>(values, top);
    const Index first = front.first + top;
    typename Array::Value solved[width];
    LAPWING_UNROLL
    for (int k = 0; k < width; ++k) {
      auto sum = x[first + k];
      LAPWING_UNROLL
      for (int j = 0; j < k; ++j) sum = minus_product(sum, panel[j][top + k], solved[j]);
      solved[k] = sum * reciprocals[first + k];
      x.set(first + k, solved[k]);
    }
    for (std::ptrdiff_t i = top + width; i < front.height; ++i) {
      const Index row = front.rows[i];
      auto sum = x[row];
      LAPWING_UNROLL
      for (int k = 0; k < width; ++k) sum = minus_product(sum, panel[k][i], solved[k]);
      x.set(row, sum);
    }
  }
};

struct BackwardPanel {
  template <int width, class Entries, class Array>
  static HWY_INLINE void run(const Front& front, Index top, Entries values, Entries reciprocals, Array x) {
    const auto panel = front.panel<width>(values, top);
    const Index first = front.first + top;
    typename Array::Value sum[width];
    LAPWING_UNROLL
    for (int k = 0; k < width; ++k) sum[k] = Array::all(0);
    // From the bottom up, so that the rows solved last are needed last.
    for (std::ptrdiff_t i = front.height - 1; i >= top + width; --i) {
      const auto known = x[front.rows[i]];
      LAPWING_UNROLL
      for (int k = 0; k < width; ++k) sum[k] = plus_product(sum[k], panel[k][i], known);
    }
    LAPWING_UNROLL
    for (int k = width - 1; k >= 0; --k) {
      const auto solved = minus_product(x[first + k], sum[k], reciprocals[first + k]);
      x.set(first + k, solved);
      LAPWING_UNROLL
      for (int j = 0; j < k; ++j) sum[j] = plus_product(sum[j], panel[j][top + k], solved);
    }
  }
};

void forward_all(const FactorArrays& factor, double* x, Index first) {
  const Analysis::Schedule& schedule = *factor.schedule;
  if (first == schedule.size()) return;
  across_lanes(factor.lanes, [&](auto view) HWY_ATTR {
    for (const Supernode& node : std::span(schedule.supernodes).subspan(schedule.supernode_of[first])) {
      panels_forward<ForwardPanel>(Front(schedule, node), view(factor.values), view(factor.reciprocals), view(x));
    }
  });
}

void backward_all(const FactorArrays& factor, double* x) {
  const Analysis::Schedule& schedule = *factor.schedule;
  across_lanes(factor.lanes, [&](auto view) HWY_ATTR {
    for (Index s = count(schedule.supernodes) - 1; s >= 0; --s) {
      panels_backward<BackwardPanel>(Front(schedule, schedule.supernodes[s]), view(factor.values),
                                     view(factor.reciprocals), view(x));
    }
  });
}

void substitute_several(const FactorArrays& factor, double* x, Index first) {
  const Analysis::Schedule& schedule = *factor.schedule;
  const Repeated values{factor.values.data()};
  const Repeated reciprocals{factor.reciprocals.data()};
  for (int lane = 0; lane < wide; lane += pack_size) {
    for (const Supernode& node : std::span(schedule.supernodes).subspan(schedule.supernode_of[first])) {
      panels_forward<ForwardPanel>(Front(schedule, node), values, reciprocals, Interleaved{x + lane});
    }
    for (Index s = count(schedule.supernodes) - 1; s >= 0; --s) {
      panels_backward<BackwardPanel>(Front(schedule, schedule.supernodes[s]), values, reciprocals,
                                     Interleaved{x + lane});
    }
  }
}

void roots_all(const FactorArrays& factor) {
  const Analysis::Schedule& schedule = *factor.schedule;
  across_lanes(factor.lanes, [&]<class Array>(LaneView<Array> view) HWY_ATTR {
    for (Index j = 0; j < schedule.size(); ++j) {
      view(factor.roots).set(j, root(Array::all(schedule.signs[j]) / view(factor.reciprocals)[j]));
    }
  });
}

/// L⁻ᵀx solves a system whose right-hand side is LDx. It meets the constraints if that is zero at the multipliers.
template <class Array>
void scale_lanes(const Analysis::Schedule& schedule, Array values, Array reciprocals, Array roots, Array x) {
  for (Index j = 0, size = schedule.size(); j < size; ++j) x.set(j, x[j] * roots[j] * reciprocals[j]);
  const SparseMatrix& rows = schedule.multiplier_rows;
  const Index* columns = rows.column.data();
  const Index* slots = schedule.multiplier_slots.data();
  for (Index m = 0; m < rows.rows(); ++m) {
    auto sum = Array::all(0);
    for (Index e = rows.start[m]; e < rows.start[m + 1]; ++e) sum = minus_product(sum, values[slots[e]], x[columns[e]]);
    x.set(schedule.multipliers[m], sum * reciprocals[schedule.multipliers[m]]);
  }
}

template <class Array>
void scale_transposed_lanes(const Analysis::Schedule& schedule, Array values, Array reciprocals, Array roots, Array x) {
  const SparseMatrix& rows = schedule.multiplier_rows;
  const Index* columns = rows.column.data();
  const Index* slots = schedule.multiplier_slots.data();
  for (Index m = rows.rows() - 1; m >= 0; --m) {
    const auto multiplier = x[schedule.multipliers[m]];
    for (Index e = rows.start[m], end = rows.start[m + 1]; e < end; ++e) {
      const Index j = columns[e];
      x.set(j, minus_product(x[j], values[slots[e]] * reciprocals[j], multiplier));
    }
  }
  for (Index j = 0, size = schedule.size(); j < size; ++j) x.set(j, x[j] * roots[j]);
}

void scale_all(const FactorArrays& factor, double* x) {
  across_lanes(factor.lanes, [&](auto view) HWY_ATTR {
    scale_lanes(*factor.schedule, view(factor.values), view(factor.reciprocals), view(factor.roots), view(x));
  });
}

void scale_transposed_all(const FactorArrays& factor, double* x) {
  across_lanes(factor.lanes, [&](auto view) HWY_ATTR {
    scale_transposed_lanes(*factor.schedule, view(factor.values), view(factor.reciprocals), view(factor.roots),
                           view(x));
  });
}

}  // namespace
}  // namespace lapwing::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lapwing::core {

void substitute_forward(const FactorArrays& factor, double* x, Index first) {
  LAPWING_DISPATCH(forward_all)(factor, x, first);
}
void substitute_backward(const FactorArrays& factor, double* x) { LAPWING_DISPATCH(backward_all)(factor, x); }
void substitute_wide(const FactorArrays& factor, double* x, Index first) {
  if (first < factor.schedule->size()) LAPWING_DISPATCH(substitute_several)(factor, x, first);
}

void find_roots(const FactorArrays& factor) { LAPWING_DISPATCH(roots_all)(factor); }
void scale_noise(const FactorArrays& factor, double* x) { LAPWING_DISPATCH(scale_all)(factor, x); }
void scale_noise_transposed(const FactorArrays& factor, double* x) {
  LAPWING_DISPATCH(scale_transposed_all)(factor, x);
}

}  // namespace lapwing::core
#endif
