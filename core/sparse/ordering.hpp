#pragma once

#include <string>

#include "core/sparse/matrix.hpp"
#include "core/sparse/tuning.hpp"

namespace lapwing::core {

class Memo;

/// An order of elimination that keeps the factor sparse, for the first `size` rows of a symmetric pattern.
std::vector<Index> fill_reducing_order(const SparseMatrix& lower, Index size, Memo* memo,
                                       const SparseTuning& tuning = {});

/// A 128-bit hash of lists of indices, as a key for Memo.
std::string fingerprint(std::initializer_list<std::span<const Index>> lists);

}  // namespace lapwing::core
