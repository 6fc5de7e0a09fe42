#include <algorithm>
#include <numeric>

#include "core/problem.hpp"
#include "core/sparse/bordered.hpp"
#include "core/sparse/kernels.hpp"
#include "lapwing/error.hpp"

namespace lapwing::core {
namespace {

using Layout = SystemPlan::Layout;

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

void place_elements(const Bordered& system, Layout& layout) {
  const std::vector<Index>& position = layout.analysis.schedule().position;
  const Index elements = count(system.row_of);
  layout.sources.assign(system.size, -1);
  layout.positions = system.row_of;
  for (Index j = 0; j < elements; ++j) {
    if (system.row_of[j] < 0) continue;
    layout.positions[j] = position[system.row_of[j]];
    layout.sources[layout.positions[j]] = j;
  }
  for (Index k = 0; k < count(system.pinned); ++k) layout.sources[position[system.first_pin + k]] = elements + k;
  for (const Leaf& leaf : layout.leaves) layout.order.push_back(leaf.element);
  for (const Index source : layout.sources) {
    if (source >= 0 && source < elements) layout.order.push_back(source);
  }
}

void place_prior(const Bordered& system, Layout& layout) {
  const Analysis& analysis = layout.analysis;
  std::vector<Index> diagonal_entries;
  for (const Block& block : layout.problem->blocks) {
    layout.block_starts.push_back(count(layout.prior_slots));
    for (Index i = 0; i < block.size(); ++i) {
      const Index row = system.row_of[block.start + i];
      for (Index e = block.pattern.start[i]; e < block.pattern.start[i + 1]; ++e) {
        layout.prior_slots.push_back(
            row < 0 ? -1 : analysis.slot(row, system.row_of[block.start + block.pattern.column[e]]));
      }
      diagonal_entries.push_back(count(layout.prior_slots) - 1);
    }
  }
  for (Leaf& leaf : layout.leaves) leaf.prior_entry = diagonal_entries[leaf.element];
  for (Index k = 0; k < count(system.pinned); ++k) {
    const Index row = system.row_of[system.pinned[k]];
    const Index own = system.first_pin + k;
    layout.pins.push_back({diagonal_entries[system.pinned[k]], analysis.slot(row, row), analysis.slot(own, row),
                           analysis.slot(own, own)});
  }
}

void place_constraints(const Bordered& system, Layout& layout) {
  const SparseMatrix& constraints = system.constraints;
  for (Index m = 0; m < constraints.rows(); ++m) {
    for (Index e = constraints.start[m]; e < constraints.start[m + 1]; ++e) {
      layout.constraint_slots.push_back(layout.analysis.slot(system.first_multiplier + m, constraints.column[e]));
    }
  }
  layout.constraint_values = constraints.value;
  layout.constraint_log_determinant = gram_log_determinant(constraints);
}

void place_design(Bordered& system, Layout& layout) {
  const Analysis& analysis = layout.analysis;
  SparseMatrix& design = system.design;
  for (Index site = 0; site < design.rows(); ++site) {
    const Index end = design.start[site + 1];
    for (Index a = design.start[site]; a < end && design.column[a] < system.first_coefficient; ++a) {
      for (Index b = a; b < end; ++b) layout.pair_slots.push_back(analysis.slot(design.column[a], design.column[b]));
    }
  }
  // The coefficients form a clique at the end of the order, so each keeps its row as its position.
  layout.first_coefficient = system.first_coefficient;
  for (Index a = system.first_coefficient; a < system.size; ++a) layout.corner.push_back(analysis.slot(a, a) - a);
  for (Index& column : design.column) column = analysis.schedule().position[column];
  layout.design = std::move(design);
}

Layout make_layout(const Problem& problem) {
  Bordered system = make_bordered(problem);
  std::vector<Index> multipliers(system.constraints.rows());
  std::iota(multipliers.begin(), multipliers.end(), system.first_multiplier);
  Layout layout{.problem = &problem,
                .analysis = Analysis(system.lower, system.order, multipliers, problem.memo.get()),
                .leaves = std::move(system.leaves)};
  place_elements(system, layout);
  place_prior(system, layout);
  place_constraints(system, layout);
  place_design(system, layout);
  return layout;
}

}  // namespace

SystemPlan::SystemPlan(const Problem& problem) : layout_(std::make_shared<const Layout>(make_layout(problem))) {}

const Problem& SystemPlan::problem() const { return *layout_->problem; }
const Analysis& SystemPlan::analysis() const { return layout_->analysis; }
const std::vector<Index>& SystemPlan::order() const { return layout_->order; }
Index SystemPlan::noise_size() const { return count(layout_->positions) + count(layout_->pins); }

Index SystemPlan::slot(Index i, Index j) const {
  const auto [first, second] = std::minmax(layout_->positions[i], layout_->positions[j]);
  if (first >= 0) return analysis().schedule().slot(second, first);
  const Index leaf = -1 - first;
  if (i == j) return layout_->leaf_variance_slots() + leaf;
  const SparseMatrix& design = layout_->design;
  const Index site = layout_->leaves[leaf].site;
  for (Index e = design.start[site]; e < design.start[site + 1]; ++e) {
    if (design.column[e] == second) return layout_->leaf_covariance_slots() + e;
  }
  return -1;
}

double SystemPlan::bytes(int lanes) const {
  const Layout& layout = *layout_;
  const double factor = static_cast<double>(analysis().slots()) + layout.covariance_slots() + 2.0 * analysis().size();
  const double inputs = 2.0 * count(layout.prior_slots) + 3.0 * count(layout.leaves) + layout.design.rows();
  const double scratch = lanes == 1 ? static_cast<double>(scratch_size(analysis().schedule())) : 0;
  return ((factor + inputs) * lanes + scratch) * sizeof(double);
}

}  // namespace lapwing::core
