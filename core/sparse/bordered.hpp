#pragma once

#include "core/sparse/layout.hpp"

namespace lapwing::core {

/// A problem's precision as one symmetric pattern, whose rows are the field, the multipliers, the pins and the
/// coefficients in turn, with an order in which it can be factored without pivoting.
struct Bordered {
  SparseTuning tuning;
  std::vector<Leaf> leaves;
  std::vector<Index> row_of;  ///< For each element of x; −1 − k for leaf k.
  std::vector<Index> pinned;  ///< Elements of x.
  Index first_multiplier = 0;
  Index first_pin = 0;
  Index first_coefficient = 0;
  Index size = 0;

  SparseMatrix constraints;  ///< By rows of the pattern.
  SparseMatrix design;       ///< Likewise, without the leaves.
  SparseMatrix lower;
  std::vector<Index> order;

  /// Whether its multiplier is eliminated as soon as it can be.
  bool goes_early(Index constraint) const {
    return constraints.rows() > tuning.few_constraints &&
           constraints.start[constraint + 1] - constraints.start[constraint] <= tuning.short_constraint;
  }
};

Bordered make_bordered(const Problem& problem, const SparseTuning& tuning);
/// Its last step.
std::vector<Index> elimination_order(const Problem& problem, const Bordered& system);

}  // namespace lapwing::core
