#pragma once

#include "core/problem.hpp"
#include "model/names.hpp"

namespace lapwing::model {

/// The log determinant of a block's Q on its subspace, by one sparse factorisation for each θ. Q must be positive
/// definite there; where it is not, the result is −∞. It may be called from several threads at once.
std::function<double(Theta)> factored_log_determinant(const Block& block, Memo* memo = nullptr);

/// The block's distribution given that rows · x = 0. `theta` is any value at which Q has its usual rank. Throws
/// InputError if the rows depend on each other or on the block's own constraints, or leave the distribution improper.
Block conditioned(Block block, const SparseMatrix& rows, Theta theta);

}  // namespace lapwing::model
