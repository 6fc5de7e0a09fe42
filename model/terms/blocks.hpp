#pragma once

#include "core/problem.hpp"

// The algebra from which terms make their blocks. A block here starts at unit scale, and with_sd() finishes it.
#include "model/names.hpp"

namespace lapwing::model {

/// A precision matrix that depends on no hyperparameter.
struct Structure {
  SparseMatrix matrix;         ///< The lower triangle, with the whole diagonal.
  std::vector<Index> pins;     ///< As in Block.
  double log_determinant = 0;  ///< The sum of the logs of its non-zero eigenvalues.
};

/// The log of a Gaussian density's constant.
inline double gaussian_normaliser(double log_determinant, Index rank) {
  return 0.5 * (log_determinant - rank * log_two_pi);
}

SparseMatrix full_lower_pattern(Index size);
/// The constraint that all elements sum to zero.
SparseMatrix overall_sum(Index size);
/// The Kronecker product of two matrices that are stored in full.
SparseMatrix kronecker(const SparseMatrix& outer, const SparseMatrix& inner);

/// Q is the structure. The constraints must lie in its null space.
Block structured_block(Structure structure, SparseMatrix constraints = {});
/// Q = I.
Block independent_block(Index size, bool sums_to_zero = false);
/// Divides Q by sd².
Block with_sd(Block block, Index sd);
/// Divides Q by a variance that depends on one more hyperparameter.
Block with_variance(Block block, Index hyperparameter, double (*variance)(double));
/// Q = outer ⊗ inner, so element (i, j) is at i · inner.size() + j. The constraints of `outer` hold for each j;
/// `inner` must have none.
Block kronecker(const Block& outer, const Block& inner);

}  // namespace lapwing::model
