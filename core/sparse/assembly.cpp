#include "core/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/sparse/assembly.cpp"
#include <hwy/foreach_target.h>

#include <algorithm>

#include "core/sparse/assembly.hpp"
#include "core/sparse/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace lapwing::core::HWY_NAMESPACE {
namespace {

/// Walks the sites in order, with the slots of the pairs in each one's row of the design.
class SitePairs {
 public:
  explicit SitePairs(const SystemPlan::Layout& layout)
      : start_(layout.design.start.data()),
        column_(layout.design.column.data()),
        slot_(layout.pair_slots.data()),
        corner_(layout.corner.data()),
        first_coefficient_(layout.first_coefficient) {}

  /// Calls visit(a, end, slot) for each entry a of a site, where slot(b) is that of its pair with b, for a ≤ b < end.
  template <class Visit>
  HWY_INLINE void next(Index site, const Visit& visit) {
    const std::ptrdiff_t end = start_[site + 1];
    std::ptrdiff_t a = start_[site];
    for (; a < end && column_[a] < first_coefficient_; ++a) {
      visit(a, end, [&](std::ptrdiff_t b) { return slot_[b - a]; });
      slot_ += end - a;
    }
    for (; a < end; ++a) {
      const Index corner = corner_[column_[a] - first_coefficient_];
      visit(a, end, [&](std::ptrdiff_t b) { return corner + column_[b]; });
    }
  }

 private:
  const Index* start_;
  const Index* column_;
  const Index* slot_;
  const Index* corner_;
  Index first_coefficient_;
};

template <class Array>
void place_prior(const SystemArrays& system, LaneView<Array> view) {
  const SystemPlan::Layout& layout = *system.layout;
  const Array values = view(system.factor.values);
  const Array prior = view(system.prior);
  for (Index e = 0; const Index slot : layout.prior_slots) {
    if (slot >= 0) values.set(slot, prior[e]);
    ++e;
  }
  for (const double* value = layout.constraint_values.data(); const Index slot : layout.constraint_slots) {
    values.set(slot, Array::all(*value++));
  }
  for (Index k = 0; const Pin& pin : layout.pins) {
    const auto stiffness = view(system.stiffnesses)[k++];
    values.set(pin.element_slot, values[pin.element_slot] + stiffness);
    values.set(pin.cross_slot, Array::all(0) - stiffness);
    values.set(pin.own_slot, stiffness);
  }
}

template <class Array>
LaneSet absorb_leaves(const SystemArrays& system, LaneView<Array> view) {
  const Array prior = view(system.prior);
  const Array weights = view(system.weights);
  const Array variances = view(system.leaf_variances);
  const Array gains = view(system.leaf_gains);
  const Array shares = view(system.leaf_shares);
  LaneSet failed = 0;
  for (Index k = 0; const Leaf leaf : system.layout->leaves) {
    const auto loading = Array::all(leaf.loading);
    const auto weight = weights[leaf.site];
    const auto precision = prior[leaf.prior_entry];
    const auto variance = Array::all(1) / plus_product(precision, loading, loading * weight);
    failed |= not_positive(variance);
    variances.set(k, variance);
    gains.set(k, loading * weight * variance);
    shares.set(k++, precision * variance);
    weights.set(leaf.site, weight * (precision * variance));
  }
  return failed << view.first;
}

template <class Array>
void add_sites(const SystemPlan::Layout& layout, Array weights, Array values) {
  const double* loadings = layout.design.value.data();
  SitePairs pairs(layout);
  for (Index site = 0, sites = layout.design.rows(); site < sites; ++site) {
    const auto weight = weights[site];
    pairs.next(site, [&](std::ptrdiff_t a, std::ptrdiff_t end, const auto& slot) HWY_ATTR {
      const auto weighted = weight * Array::all(loadings[a]);
      for (std::ptrdiff_t b = a; b < end; ++b) {
        const Index at = slot(b);
        values.set(at, plus_product(values[at], weighted, Array::all(loadings[b])));
      }
    });
  }
}

LaneSet assemble_all(const SystemArrays& system, const double* site_precisions) {
  const Span values = system.factor.values.span();
  std::fill(values.begin(), values.end(), 0);
  std::copy_n(site_precisions, system.weights.span().size(), system.weights.data());
  LaneSet failed = 0;
  across_lanes(system.factor.lanes, [&](auto view) HWY_ATTR {
    place_prior(system, view);
    failed |= absorb_leaves(system, view);
    add_sites(*system.layout, view(system.weights), view(system.factor.values));
  });
  return failed;
}

template <class Array>
void predictor_lanes(const SystemArrays& system, LaneView<Array> view, Array variances) {
  const SystemPlan::Layout& layout = *system.layout;
  const Array covariances = view(system.covariances);
  const double* loadings = layout.design.value.data();
  SitePairs pairs(layout);
  for (Index site = 0, sites = layout.design.rows(); site < sites; ++site) {
    auto variance = Array::all(0);
    pairs.next(site, [&](std::ptrdiff_t a, std::ptrdiff_t end, const auto& slot) HWY_ATTR {
      const auto loading = Array::all(loadings[a]);
      auto cross = Array::all(0);
      for (std::ptrdiff_t b = a + 1; b < end; ++b) {
        cross = plus_product(cross, covariances[slot(b)], Array::all(loadings[b]));
      }
      variance = plus_product(variance, loading, plus_product(cross + cross, loading, covariances[slot(a)]));
    });
    variances.set(site, variance);
  }
  const Array own = view(system.leaf_variances);
  const Array shares = view(system.leaf_shares);
  for (Index k = 0; const Leaf leaf : layout.leaves) {
    const auto rest = shares[k] * shares[k] * variances[leaf.site];
    variances.set(leaf.site, plus_product(rest, Array::all(square(leaf.loading)), own[k++]));
  }
}

template <class Array>
void leaf_covariance_lanes(const SystemArrays& system, LaneView<Array> view) {
  const SystemPlan::Layout& layout = *system.layout;
  const Array covariances = view(system.covariances);
  const Array variances = covariances + layout.leaf_variance_slots();
  const Array cross = covariances + layout.leaf_covariance_slots();
  const double* loadings = layout.design.value.data();
  SitePairs pairs(layout);
  for (Index site = 0, k = 0; k < count(layout.leaves); ++site) {
    const bool has_leaf = layout.leaves[k].site == site;
    const auto slope = has_leaf ? Array::all(0) - view(system.leaf_gains)[k] : Array::all(0);
    auto explained = Array::all(0);
    for (Index e = layout.design.start[site]; e < layout.design.start[site + 1]; ++e) cross.set(e, Array::all(0));
    pairs.next(site, [&](std::ptrdiff_t a, std::ptrdiff_t end, const auto& slot) HWY_ATTR {
      const auto loading = Array::all(loadings[a]);
      auto sum = plus_product(cross[a], covariances[slot(a)], loading);
      for (std::ptrdiff_t b = a + 1; b < end; ++b) {
        sum = plus_product(sum, covariances[slot(b)], Array::all(loadings[b]));
        cross.set(b, plus_product(cross[b], covariances[slot(b)], loading));
      }
      cross.set(a, slope * sum);
      explained = plus_product(explained, loading, sum);
    });
    if (!has_leaf) continue;
    variances.set(k, plus_product(view(system.leaf_variances)[k], slope * slope, explained));
    ++k;
  }
}

void predictor_all(const SystemArrays& system, double* variances) {
  across_lanes(system.factor.lanes, [&](auto view) HWY_ATTR { predictor_lanes(system, view, view(variances)); });
}

void leaf_covariance_all(const SystemArrays& system) {
  across_lanes(system.factor.lanes, [&](auto view) HWY_ATTR { leaf_covariance_lanes(system, view); });
}

}  // namespace
}  // namespace lapwing::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lapwing::core {

HWY_EXPORT(assemble_all);
HWY_EXPORT(predictor_all);
HWY_EXPORT(leaf_covariance_all);

LaneSet assemble(const SystemArrays& system, const double* site_precisions) {
  return HWY_DYNAMIC_DISPATCH(assemble_all)(system, site_precisions);
}

void find_predictor_variances(const SystemArrays& system, double* variances) {
  HWY_DYNAMIC_DISPATCH(predictor_all)(system, variances);
}

void find_leaf_covariances(const SystemArrays& system) { HWY_DYNAMIC_DISPATCH(leaf_covariance_all)(system); }

}  // namespace lapwing::core
#endif
