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

/// The rows of the design, with the slots of the pairs of entries in each.
class SitePairs {
 public:
  explicit SitePairs(const SystemPlan::Layout& layout)
      : start_(layout.design.start.data()),
        column_(layout.design.column.data()),
        slots_(layout.pair_slots.data()),
        first_slot_(layout.pair_starts.data()),
        corner_(layout.corner.data()),
        first_coefficient_(layout.first_coefficient) {}

  /// Calls visit(a, end, slot) for each entry a of a row, where slot(b) is that of its pair with b, for a ≤ b < end.
  template <class Visit>
  HWY_INLINE void each(Index row, const Visit& visit) const {
    const std::ptrdiff_t end = start_[row + 1];
    std::ptrdiff_t a = start_[row];
    const Index* slot = slots_ + first_slot_[row];
    for (; a < end && column_[a] < first_coefficient_; ++a) {
      visit(a, end, [&](std::ptrdiff_t b) { return slot[b - a]; });
      slot += end - a;
    }
    for (; a < end; ++a) {
      const Index corner = corner_[column_[a] - first_coefficient_];
      visit(a, end, [&](std::ptrdiff_t b) { return corner + column_[b]; });
    }
  }

 private:
  const Index* start_;
  const Index* column_;
  const Index* slots_;
  const Index* first_slot_;
  const Index* corner_;
  Index first_coefficient_;
};

template <class Array>
void place_prior(const SystemArrays& system, LaneView<Array> view) {
  const SystemPlan::Layout& layout = *system.layout;
  const Array values = view(system.factor.values);
  const Array prior = view(system.prior);
  const Index* slots = layout.prior_slots.data();
  const Index entries = count(layout.prior_slots);
  constexpr Index stretch = 512;  // Cleared and then filled while it is in the nearest cache.
  for (Index begin = 0, e = 0; begin < layout.analysis.slots(); begin += stretch) {
    const Index end = std::min(begin + stretch, layout.analysis.slots());
    if (view.first == 0) std::fill((values + begin).data, (values + end).data, 0);
    for (; e < entries && slots[e] < end; ++e) values.set(slots[e], prior[e]);
  }
  for (Index k = 0; const Pin& pin : layout.pins) {
    const auto stiffness = view(system.stiffnesses)[k++];
    values.set(pin.element_slot, values[pin.element_slot] + stiffness);
    values.set(pin.cross_slot, Array::all(0) - stiffness);
    values.set(pin.own_slot, stiffness);
  }
}

/// Returns what the leaf leaves of its site's weight, and marks the lanes in which its precision is not positive.
template <class Array>
HWY_INLINE auto absorb_leaf(const SystemArrays& system, LaneView<Array> view, Index k, typename Array::Value weight,
                            LaneSet& failed) {
  const auto loading = Array::all(system.layout->leaves[k].loading);
  const auto precision = view(system.prior)[count(system.layout->prior_slots) + k];
  const auto variance = Array::all(1) / plus_product(precision, loading, loading * weight);
  failed |= not_positive(variance) << view.first;
  view(system.leaf_variances).set(k, variance);
  view(system.leaf_gains).set(k, loading * weight * variance);
  view(system.leaf_shares).set(k, precision * variance);
  return weight * (precision * variance);
}

template <class Array>
HWY_INLINE void add_site(const SitePairs& pairs, const double* loadings, Index row, typename Array::Value weight,
                         Array values) {
  pairs.each(row, [&](std::ptrdiff_t a, std::ptrdiff_t end, const auto& slot) HWY_ATTR {
    const auto weighted = weight * Array::all(loadings[a]);
    for (std::ptrdiff_t b = a; b < end; ++b) {
      const Index at = slot(b);
      values.set(at, plus_product(values[at], weighted, Array::all(loadings[b])));
    }
  });
}

LaneSet assemble_all(const SystemArrays& system, const double* site_precisions) {
  const SystemPlan::Layout& layout = *system.layout;
  const SitePairs pairs(layout);
  LaneSet failed = 0;
  across_lanes(system.factor.lanes, [&](auto view) HWY_ATTR {
    place_prior(system, view);
    for (Index row = 0, k = 0; const Index site : layout.sites) {
      auto weight = view(site_precisions)[site];
      if (k < count(layout.leaves) && layout.leaves[k].row == row)
        weight = absorb_leaf(system, view, k++, weight, failed);
      add_site(pairs, layout.design.value.data(), row++, weight, view(system.factor.values));
    }
  });
  return failed;
}

LaneSet assemble_held(const SystemArrays& system, const SystemPlan::Held& held) {
  const SystemPlan::Layout& layout = *system.layout;
  const SitePairs pairs(layout);
  LaneSet failed = 0;
  across_lanes(system.factor.lanes, [&]<class Array>(LaneView<Array> view) HWY_ATTR {
    const Array values = view(system.factor.values);
    place_prior(system, view);
    for (Index slot = 0; const double sum : held.by_slot) {
      values.set(slot, values[slot] + Array::all(sum));
      ++slot;
    }
    for (Index k = 0; k < count(layout.leaves); ++k) {
      const auto weight = absorb_leaf(system, view, k, Array::all(held.by_leaf[k]), failed);
      add_site(pairs, layout.design.value.data(), layout.leaves[k].row, weight, values);
    }
  });
  return failed;
}

void sum_one_lane(const SystemPlan::Layout& layout, Span weights, Span slots) {
  const SitePairs pairs(layout);
  for (Index row = 0; row < count(weights); ++row) {
    add_site(pairs, layout.design.value.data(), row, weights[row], Single{slots.data()});
  }
}

template <class Array>
void predictor_lanes(const SystemArrays& system, LaneView<Array> view, Array variances) {
  const SystemPlan::Layout& layout = *system.layout;
  const Array covariances = view(system.covariances);
  const double* loadings = layout.design.value.data();
  const SitePairs pairs(layout);
  const Array own = view(system.leaf_variances);
  const Array shares = view(system.leaf_shares);
  const std::span leaves = layout.leaves;
  for (Index row = 0, k = 0; const Index site : layout.sites) {
    auto variance = Array::all(0);
    pairs.each(row, [&](std::ptrdiff_t a, std::ptrdiff_t end, const auto& slot) HWY_ATTR {
      const auto loading = Array::all(loadings[a]);
      auto cross = Array::all(0);
      for (std::ptrdiff_t b = a + 1; b < end; ++b) {
        cross = plus_product(cross, covariances[slot(b)], Array::all(loadings[b]));
      }
      variance = plus_product(variance, loading, plus_product(cross + cross, loading, covariances[slot(a)]));
    });
    if (k < count(leaves) && leaves[k].row == row) {
      variance = plus_product(shares[k] * shares[k] * variance, Array::all(square(leaves[k].loading)), own[k]);
      ++k;
    }
    variances.set(site, variance);
    ++row;
  }
}

template <class Array>
void predictor_covariance_lanes(const SystemArrays& system, LaneView<Array> view, Array to) {
  const SystemPlan::Layout& layout = *system.layout;
  const Array covariances = view(system.covariances);
  const double* loadings = layout.design.value.data();
  const SitePairs pairs(layout);
  for (Index row = 0, k = 0; row < layout.design.rows(); ++row) {
    const std::ptrdiff_t begin = layout.design.start[row];
    std::ptrdiff_t field = begin;
    for (; field < layout.design.start[row + 1] && layout.design.column[field] < layout.first_coefficient; ++field) {
      to.set(field - begin, Array::all(0));
    }
    const bool has_leaf = k < count(layout.leaves) && layout.leaves[k].row == row;
    const auto share = has_leaf ? view(system.leaf_shares)[k] : Array::all(1);
    auto variance = Array::all(0);
    pairs.each(row, [&](std::ptrdiff_t a, std::ptrdiff_t end, const auto& slot) HWY_ATTR {
      if (a >= field && !has_leaf) return;
      const auto loading = Array::all(loadings[a]);
      auto cross = Array::all(0);
      for (std::ptrdiff_t b = a + 1; b < end; ++b) {
        cross = plus_product(cross, covariances[slot(b)], Array::all(loadings[b]));
        if (b < field) to.set(b - begin, plus_product(to[b - begin], covariances[slot(b)], loading));
      }
      const auto sum = plus_product(cross, loading, covariances[slot(a)]);
      variance = plus_product(variance, loading, sum + cross);
      if (a < field) to.set(a - begin, share * (to[a - begin] + sum));
    });
    to = to + (field - begin);
    if (!has_leaf) continue;
    const auto own = Array::all(layout.leaves[k].loading) * view(system.leaf_variances)[k];
    to.set(0, minus_product(own, view(system.leaf_gains)[k++], share * variance));
    to = to + 1;
  }
}

template <class Array>
void leaf_covariance_lanes(const SystemArrays& system, LaneView<Array> view) {
  const SystemPlan::Layout& layout = *system.layout;
  const Array covariances = view(system.covariances);
  const Array variances = covariances + layout.leaf_variance_slots();
  const double* loadings = layout.design.value.data();
  const SitePairs pairs(layout);
  for (Index k = 0; k < count(layout.leaves); ++k) {
    const Index row = layout.leaves[k].row;
    const auto slope = Array::all(0) - view(system.leaf_gains)[k];
    auto explained = Array::all(0);
    const Index begin = layout.design.start[row];
    const Array cross = covariances + (layout.leaf_covariance_slots() + layout.leaves[k].first_covariance - begin);
    pairs.each(row, [&](std::ptrdiff_t a, std::ptrdiff_t end, const auto& slot) HWY_ATTR {
      const auto loading = Array::all(loadings[a]);
      const auto so_far = [&](std::ptrdiff_t b) HWY_ATTR { return a == begin ? Array::all(0) : cross[b]; };
      auto sum = plus_product(so_far(a), covariances[slot(a)], loading);
      for (std::ptrdiff_t b = a + 1; b < end; ++b) {
        sum = plus_product(sum, covariances[slot(b)], Array::all(loadings[b]));
        cross.set(b, plus_product(so_far(b), covariances[slot(b)], loading));
      }
      cross.set(a, slope * sum);
      explained = plus_product(explained, loading, sum);
    });
    variances.set(k, plus_product(view(system.leaf_variances)[k], slope * slope, explained));
  }
}

void predictor_all(const SystemArrays& system, double* variances) {
  across_lanes(system.factor.lanes, [&](auto view) HWY_ATTR { predictor_lanes(system, view, view(variances)); });
}

void predictor_covariance_all(const SystemArrays& system, double* covariances) {
  across_lanes(system.factor.lanes,
               [&](auto view) HWY_ATTR { predictor_covariance_lanes(system, view, view(covariances)); });
}

void leaf_covariance_all(const SystemArrays& system) {
  across_lanes(system.factor.lanes, [&](auto view) HWY_ATTR { leaf_covariance_lanes(system, view); });
}

}  // namespace
}  // namespace lapwing::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lapwing::core {

LaneSet assemble(const SystemArrays& system, const double* site_precisions) {
  return LAPWING_DISPATCH(assemble_all)(system, site_precisions);
}

LaneSet assemble(const SystemArrays& system, const SystemPlan::Held& held) {
  return LAPWING_DISPATCH(assemble_held)(system, held);
}

void sum_sites(const SystemPlan::Layout& layout, Span weights, Span slots) {
  LAPWING_DISPATCH(sum_one_lane)(layout, weights, slots);
}

void find_predictor_variances(const SystemArrays& system, double* variances) {
  LAPWING_DISPATCH(predictor_all)(system, variances);
}

void find_predictor_covariances(const SystemArrays& system, double* covariances) {
  LAPWING_DISPATCH(predictor_covariance_all)(system, covariances);
}

void find_leaf_covariances(const SystemArrays& system) { LAPWING_DISPATCH(leaf_covariance_all)(system); }

}  // namespace lapwing::core
#endif
