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

double sum_of_logs(View values);

/// The values of Q at θ, entry by entry of the pattern.
Vector precision_entries(const Block& block, Theta theta);
/// A Block::precision that depends on no hyperparameter.
std::function<void(Theta, Span)> constant_precision(Vector entries);
/// The place of the block that holds an element of x.
Index block_holding(const Problem& problem, Index element);

SparseMatrix full_lower_pattern(Index size);
/// The constraint that all elements sum to zero.
SparseMatrix overall_sum(Index size);
/// Of two matrices with as many rows, where all the columns that `right` uses follow those of `left`.
SparseMatrix sum_of(const SparseMatrix& left, const SparseMatrix& right);
/// With every column moved on by so many.
SparseMatrix shifted(SparseMatrix matrix, Index columns);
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
/// Independent blocks, as one.
Block side_by_side(std::span<const Block> blocks);
/// Q = outer ⊗ inner, so element (i, j) is at i · inner.size() + j. The constraints of `outer` hold for each j;
/// `inner` must have none.
Block kronecker(const Block& outer, const Block& inner);

/// The log determinant of a block's Q on its subspace, by one sparse factorisation for each θ. Q must be positive
/// definite there; where it is not, the result is −∞. It may be called from several threads at once.
std::function<double(Theta)> factored_log_determinant(const Block& block, Memo* memo = nullptr);

/// The block's distribution given that rows · x = 0. `theta` is any value at which Q has its usual rank. Throws
/// InputError if the rows depend on each other or on the block's own constraints, or leave the distribution improper.
Block conditioned(Block block, const SparseMatrix& rows, Theta theta);

}  // namespace lapwing::model
