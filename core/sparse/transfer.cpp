#include "core/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/sparse/transfer.cpp"
#include <hwy/foreach_target.h>

#include <algorithm>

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

template <class Entries, class Array>
void pass_on_leaves(const SystemPlan::Layout& layout, Entries gains, Array x, Array ordered) {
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
template <class Entries, class Array>
void recover_elements(const SystemPlan::Layout& layout, Array ordered, Entries gains, Entries scales, Array own,
                      Array x) {
  const Index* start = layout.design.start.data();
  const Index* column = layout.design.column.data();
  const double* loadings = layout.design.value.data();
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

void solve_several(const SystemArrays& system, double* x, double* ordered) {
  const SystemPlan::Layout& layout = *system.layout;
  const Repeated gains{system.leaf_gains.data()};
  for (int lane = 0; lane < wide; lane += pack_size) {
    gather(layout, Interleaved{x + lane}, count(layout.positions), Interleaved{ordered + lane});
    pass_on_leaves(layout, gains, Interleaved{x + lane}, Interleaved{ordered + lane});
  }
  const double* end = ordered + layout.sources.size() * wide;
  const double* first = std::find_if<const double*>(ordered, end, [](double entry) { return entry != 0; });
  substitute_wide(system.factor, ordered, static_cast<Index>((first - ordered) / wide));
  for (int lane = 0; lane < wide; lane += pack_size) {
    const Interleaved own{x + lane};
    recover_elements(layout, Interleaved{ordered + lane}, gains, Repeated{system.leaf_variances.data()}, own, own);
  }
}

void gather_right_side_all(const SystemArrays& system, const double* x) {
  across_lanes(system.factor.lanes, [&](auto view) HWY_ATTR {
    gather(*system.layout, view(x), count(system.layout->positions), view(system.ordered));
    pass_on_leaves(*system.layout, view(system.leaf_gains), view(x), view(system.ordered));
  });
}

void scatter_solution_all(const SystemArrays& system, double* x) {
  across_lanes(system.factor.lanes, [&](auto view) HWY_ATTR {
    recover_elements(*system.layout, view(system.ordered), view(system.leaf_gains), view(system.leaf_variances),
                     view(x), view(x));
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
    recover_elements(*system.layout, view(system.ordered), view(system.leaf_gains), view(system.leaf_sds), view(noise),
                     view(x));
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

void solve_wide(const SystemArrays& system, double* x, double* ordered) {
  LAPWING_DISPATCH(solve_several)(system, x, ordered);
}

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
