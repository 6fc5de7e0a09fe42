#pragma once

#include "core/sparse/matrix.hpp"

// Several problems on one pattern are solved at once, one to a vector lane. Their arrays are interleaved: element i
// of lane l is at [i * lanes + l]. A lane's result never depends on what the other lanes hold.

namespace lapwing::core {

/// The only lane count besides 1. It is the same on every processor, so that work is batched alike everywhere.
inline constexpr int wide = 4;

/// Bit l stands for lane l.
using LaneSet = unsigned;

/// y = A x in every lane.
void multiply(const SparseMatrix& a, View x, Span y, int lanes = 1);
/// y = Aᵀ x in every lane.
void multiply_transposed(const SparseMatrix& a, View x, Span y, int lanes = 1);

}  // namespace lapwing::core
