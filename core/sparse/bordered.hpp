#pragma once

#include "core/sparse/layout.hpp"

namespace lapwing::core {

/// A problem's precision as one symmetric pattern, whose rows are the field, the multipliers, the pins and the
/// coefficients in turn, with an order in which it can be factored without pivoting.
struct Bordered {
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

  /// Multipliers that wait until the end fill a dense block. Where there are many, each short one goes early instead.
  bool goes_early(Index constraint) const {
    return constraints.rows() > few_constraints &&
           constraints.start[constraint + 1] - constraints.start[constraint] <= short_constraint;
  }
  static constexpr Index few_constraints = 8;
  static constexpr Index short_constraint = 64;
};

Bordered make_bordered(const Problem& problem);
/// Its last step.
std::vector<Index> elimination_order(const Problem& problem, const Bordered& system);

inline std::span<const Index> columns_in(const SparseMatrix& matrix, Index row) {
  return std::span(matrix.column).subspan(matrix.start[row], matrix.start[row + 1] - matrix.start[row]);
}

}  // namespace lapwing::core
