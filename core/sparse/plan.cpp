#include <algorithm>
#include <numeric>
#include <utility>

#include "core/problem.hpp"
#include "core/sparse/bordered.hpp"
#include "core/sparse/kernels.hpp"
#include "lapwing/error.hpp"

namespace lapwing::core {
namespace {

using Layout = SystemPlan::Layout;
using Indices = std::vector<Index>;

/// log det CCᵀ, by which the bordered determinant exceeds that in orthonormal coordinates.
double gram_log_determinant(const SparseMatrix& constraints) {
  if (constraints.rows() == 0) return 0;
  const SparseMatrix columns = constraints.transposed();
  std::vector<Entry> products;
  for (Index j = 0; j < columns.rows(); ++j) {
    for (Index a = columns.start[j]; a < columns.start[j + 1]; ++a) {
      for (Index b = columns.start[j]; b <= a; ++b) {
        products.push_back({columns.column[a], columns.column[b], columns.value[a] * columns.value[b]});
      }
    }
  }
  const SparseMatrix gram = SparseMatrix::from_entries(constraints.rows(), constraints.rows(), products);
  Factor factor(Analysis(gram), 1);
  if (factor.factor(gram.value) != 0) throw InputError("one constraint follows from the others; drop it");
  return factor.log_determinant(0);
}

/// The indices of `keys`, which lie below `range`, in a stable order of their keys.
Indices sorted_by(const Indices& keys, Index range) {
  Indices next(range + 1);
  for (const Index key : keys) ++next[key + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  Indices sorted(keys.size());
  for (Index k = 0; k < count(keys); ++k) sorted[next[keys[k]]++] = k;
  return sorted;
}

void place_sites(const Bordered& system, Layout& layout) {
  const Indices& position = layout.analysis.schedule().position;
  const SparseMatrix& design = system.design;
  Indices earliest(design.rows(), system.size);
  for (Index site = 0; site < design.rows(); ++site) {
    for (const Index row : columns_in(design, site)) earliest[site] = std::min(earliest[site], position[row]);
  }
  layout.sites = sorted_by(earliest, system.size + 1);
  Indices leaf_of(design.rows(), -1);
  for (Index k = 0; k < count(system.leaves); ++k) leaf_of[system.leaves[k].row] = k;
  layout.design.column.reserve(design.entries());
  layout.design.value.reserve(design.entries());
  layout.leaves.reserve(system.leaves.size());
  for (const Index site : layout.sites) {
    if (leaf_of[site] >= 0) {
      const Leaf& leaf = system.leaves[leaf_of[site]];
      layout.leaves.push_back({leaf.element, layout.design.rows(), leaf.loading, layout.leaf_covariances});
      layout.leaf_covariances += design.start[site + 1] - design.start[site];
    }
    for (Index e = design.start[site]; e < design.start[site + 1]; ++e) {
      layout.design.add(position[design.column[e]], design.value[e]);
    }
    layout.design.end_row();
  }
}

Index slot_between(const Layout& layout, Index position, Index other) {
  return layout.analysis.schedule().slot(std::max(position, other), std::min(position, other));
}

/// The coefficients form a clique at the end of the order, so each keeps its row as its position.
void place_pairs(const Bordered& system, Layout& layout) {
  layout.first_coefficient = system.first_coefficient;
  for (Index a = system.first_coefficient; a < system.size; ++a)
    layout.corner.push_back(slot_between(layout, a, a) - a);
  std::span<const Index> earlier;
  std::size_t pairs = 0;
  for (Index row = 0; row < layout.design.rows(); ++row) {
    const auto columns = columns_in(layout.design, row);
    if (std::ranges::equal(std::exchange(earlier, columns), columns)) {
      layout.pair_starts.push_back(static_cast<Index>(pairs));
      continue;
    }
    layout.pair_starts.push_back(static_cast<Index>(pairs = layout.pair_slots.size()));
    for (auto rest = columns_in(layout.design, row); !rest.empty() && rest[0] < system.first_coefficient;
         rest = rest.subspan(1)) {
      for (const Index other : rest) layout.pair_slots.push_back(slot_between(layout, rest[0], other));
    }
  }
}

void place_elements(const Bordered& system, Layout& layout) {
  const Indices& position = layout.analysis.schedule().position;
  const Index elements = count(system.row_of);
  layout.sources.assign(system.size, -1);
  layout.positions.resize(elements);
  for (Index j = 0; j < elements; ++j) {
    if (system.row_of[j] < 0) continue;
    layout.positions[j] = position[system.row_of[j]];
    layout.sources[layout.positions[j]] = j;
  }
  for (Index k = 0; k < count(system.pinned); ++k) layout.sources[position[system.first_pin + k]] = elements + k;
  for (Index k = 0; k < count(layout.leaves); ++k) layout.positions[layout.leaves[k].element] = -1 - k;
}

/// The slot of each entry of Q and then of C. Leaves take the places after the factor's.
Indices constant_slots(const Bordered& system, const Layout& layout) {
  Indices slots;
  for (const Block& block : layout.problem->blocks) {
    const auto positions = std::span(layout.positions).subspan(block.start);
    for (Index i = 0; i < block.size(); ++i) {
      for (const Index j : columns_in(block.pattern, i)) {
        slots.push_back(positions[i] < 0 ? layout.analysis.slots() - 1 - positions[i]
                                         : slot_between(layout, positions[i], positions[j]));
      }
    }
  }
  for (Index m = 0; m < system.constraints.rows(); ++m) {
    for (const Index row : columns_in(system.constraints, m)) {
      slots.push_back(layout.analysis.slot(system.first_multiplier + m, row));
    }
  }
  return slots;
}

void place_prior(const Bordered& system, Layout& layout) {
  const Indices slots = constant_slots(system, layout);
  Indices places(slots.size());
  for (const Index entry : sorted_by(slots, layout.analysis.slots() + count(layout.leaves))) {
    places[entry] = count(layout.prior_slots);
    layout.prior_slots.push_back(slots[entry]);
  }
  layout.prior_slots.resize(slots.size() - layout.leaves.size());
  const auto first_constraint = places.end() - system.constraints.entries();
  layout.prior_places.assign(places.begin(), first_constraint);
  layout.constraint_places.assign(first_constraint, places.end());
  layout.constraint_values = system.constraints.value;
  layout.constraint_log_determinant = gram_log_determinant(system.constraints);
}

void place_pins(const Bordered& system, Layout& layout) {
  const Analysis& analysis = layout.analysis;
  const Indices& slots = layout.prior_slots;
  for (Index own = system.first_pin; const Index element : system.pinned) {
    const Index row = system.row_of[element];
    const Index diagonal = analysis.slot(row, row);
    const auto place = static_cast<Index>(std::lower_bound(slots.begin(), slots.end(), diagonal) - slots.begin());
    layout.pins.push_back({place, diagonal, analysis.slot(own, row), analysis.slot(own, own)});
    ++own;
  }
}

Layout make_layout(const Problem& problem, const SparseTuning& tuning) {
  const Bordered system = make_bordered(problem, tuning);
  std::vector<Index> multipliers(system.constraints.rows());
  std::iota(multipliers.begin(), multipliers.end(), system.first_multiplier);
  Layout layout{.problem = &problem, .analysis = Analysis(system.lower, system.order, multipliers, problem.memo.get())};
  layout.by_cholmod = tuning.cholmod;
  place_sites(system, layout);
  place_pairs(system, layout);
  place_elements(system, layout);
  place_prior(system, layout);
  place_pins(system, layout);
  return layout;
}

}  // namespace

SystemPlan::SystemPlan(const Problem& problem, const SparseTuning& tuning)
    : layout_(std::make_shared<const Layout>(make_layout(problem, tuning))) {}

const Problem& SystemPlan::problem() const { return *layout_->problem; }
const Analysis& SystemPlan::analysis() const { return layout_->analysis; }
Index SystemPlan::noise_size() const { return count(layout_->positions) + count(layout_->pins); }

Index SystemPlan::slot(Index i, Index j) const {
  const auto [first, second] = std::minmax(layout_->positions[i], layout_->positions[j]);
  if (first >= 0) return analysis().schedule().slot(second, first);
  const Index leaf = -1 - first;
  if (i == j) return layout_->leaf_variance_slots() + leaf;
  const SparseMatrix& design = layout_->design;
  const Index row = layout_->leaves[leaf].row;
  const Index first_slot = layout_->leaf_covariance_slots() + layout_->leaves[leaf].first_covariance;
  for (Index e = design.start[row]; e < design.start[row + 1]; ++e) {
    if (design.column[e] == second) return first_slot + e - design.start[row];
  }
  return -1;
}

// Row by row of the layout: the entries of the field, and then the leaf.
std::vector<Index> SystemPlan::loading_places() const {
  const SparseMatrix& design = problem().design;
  Indices places(design.entries(), -1);
  Index next = 0;
  for (const Index site : layout_->sites) {
    Index leaf = -1;
    for (Index e = design.start[site]; e < design.start[site + 1]; ++e) {
      const Index position = layout_->positions[design.column[e]];
      if (position < 0) leaf = e;
      if (position >= 0 && position < layout_->first_coefficient) places[e] = next++;
    }
    if (leaf >= 0) places[leaf] = next++;
  }
  return places;
}

double SystemPlan::bytes(int lanes) const {
  const Layout& layout = *layout_;
  const double factor = static_cast<double>(analysis().slots()) + layout.covariance_slots() + 3.0 * analysis().size();
  const double inputs = 2.0 * count(layout.prior_slots) + 6.0 * count(layout.leaves);
  const double scratch = lanes == 1 ? static_cast<double>(scratch_size(analysis().schedule())) : 0;
  return ((factor + inputs) * lanes + scratch) * sizeof(double);
}

}  // namespace lapwing::core
