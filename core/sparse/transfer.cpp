#include "core/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/sparse/transfer.cpp"
#include <hwy/foreach_target.h>

#include "core/sparse/assembly.hpp"
#include "core/sparse/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace lapwing::core::HWY_NAMESPACE {
namespace {

/// Fills `ordered` from the first `length` sources, and with zeros elsewhere.
template <class Array>
void gather(const SystemPlan::Layout& layout, Array from, Index length, Array ordered) {
  for (Index k = 0; const Index source : layout.sources) {
    ordered.set(k++, source >= 0 && source < length ? from[source] : Array::all(0));
  }
}

template <class Array>
void scatter(const SystemPlan::Layout& layout, Array ordered, Index length, Array to) {
  for (Index k = 0; const Index source : layout.sources) {
    if (source >= 0 && source < length) to.set(source, ordered[k]);
    ++k;
  }
}

Index noise_length(const SystemPlan::Layout& layout) { return count(layout.positions) + count(layout.pins); }

template <class Array>
void pass_on_leaves(const SystemPlan::Layout& layout, Array gains, Array x, Array ordered) {
  const Index* start = layout.design.start.data();
  const Index* column = layout.design.column.data();
  const double* loadings = layout.design.value.data();
  for (Index k = 0; const Leaf& leaf : layout.leaves) {
    const auto part = gains[k++] * x[leaf.element];
    for (Index e = start[leaf.row], end = start[leaf.row + 1]; e < end; ++e) {
      ordered.set(column[e], minus_product(ordered[column[e]], part, Array::all(loadings[e])));
    }
  }
}

/// Sets each leaf to its mean given the rest of its site, plus `own` times its scale.
template <class Array>
void recover_elements(const SystemArrays& system, LaneView<Array> view, Array scales, Array own, Array x) {
  const SystemPlan::Layout& layout = *system.layout;
  const Index* start = layout.design.start.data();
  const Index* column = layout.design.column.data();
  const double* loadings = layout.design.value.data();
  const Array ordered = view(system.ordered);
  const Array gains = view(system.leaf_gains);
  for (Index k = 0; const Leaf& leaf : layout.leaves) {
    auto rest = Array::all(0);
    for (Index e = start[leaf.row]; e < start[leaf.row + 1]; ++e) {
      rest = plus_product(rest, ordered[column[e]], Array::all(loadings[e]));
    }
    x.set(leaf.element, minus_product(scales[k] * own[leaf.element], gains[k], rest));
    ++k;
  }
  scatter(layout, ordered, count(layout.positions), x);
}

void gather_right_side_all(const SystemArrays& system, const double* x) {
  across_lanes(system.factor.lanes, [&](auto view) HWY_ATTR {
    gather(*system.layout, view(x), count(system.layout->positions), view(system.ordered));
    pass_on_leaves(*system.layout, view(system.leaf_gains), view(x), view(system.ordered));
  });
}

void scatter_solution_all(const SystemArrays& system, double* x) {
  across_lanes(system.factor.lanes, [&](auto view) HWY_ATTR {
    recover_elements(system, view, view(system.leaf_variances), view(x), view(x));
  });
}

void leaf_sds_all(const SystemArrays& system) {
  across_lanes(system.factor.lanes, [&](auto view) HWY_ATTR {
    for (Index k = 0; k < count(system.layout->leaves); ++k)
      view(system.leaf_sds).set(k, root(view(system.leaf_variances)[k]));
  });
}

void gather_noise_all(const SystemArrays& system, const double* noise) {
  across_lanes(system.factor.lanes, [&](auto view) HWY_ATTR {
    gather(*system.layout, view(noise), noise_length(*system.layout), view(system.ordered));
  });
}

void scatter_draw_all(const SystemArrays& system, const double* noise, double* x) {
  across_lanes(system.factor.lanes, [&](auto view) HWY_ATTR {
    recover_elements(system, view, view(system.leaf_sds), view(noise), view(x));
  });
}

void scatter_noise_all(const SystemArrays& system, const double* x, double* noise) {
  across_lanes(system.factor.lanes, [&](auto view) HWY_ATTR {
    const auto sds = view(system.leaf_sds);
    for (Index k = 0; const Leaf& leaf : system.layout->leaves) {
      view(noise).set(leaf.element, sds[k++] * view(x)[leaf.element]);
    }
    scatter(*system.layout, view(system.ordered), noise_length(*system.layout), view(noise));
  });
}

}  // namespace
}  // namespace lapwing::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lapwing::core {

void gather_right_side(const SystemArrays& system, const double* x) {
  LAPWING_DISPATCH(gather_right_side_all)(system, x);
}
void scatter_solution(const SystemArrays& system, double* x) { LAPWING_DISPATCH(scatter_solution_all)(system, x); }
void find_leaf_sds(const SystemArrays& system) { LAPWING_DISPATCH(leaf_sds_all)(system); }
void gather_noise(const SystemArrays& system, const double* noise) {
  LAPWING_DISPATCH(gather_noise_all)(system, noise);
}
void scatter_draw(const SystemArrays& system, const double* noise, double* x) {
  LAPWING_DISPATCH(scatter_draw_all)(system, noise, x);
}
void scatter_noise(const SystemArrays& system, const double* x, double* noise) {
  LAPWING_DISPATCH(scatter_noise_all)(system, x, noise);
}

}  // namespace lapwing::core
#endif
