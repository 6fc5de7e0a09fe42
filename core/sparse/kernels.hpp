#pragma once

#include "core/sparse/aligned.hpp"
#include "core/sparse/by_cholmod.hpp"
#include "core/sparse/schedule.hpp"

// The numerical work on a factor M = LDLᵀ. Vectors are in the order of elimination.

namespace lapwing::core {

struct FactorArrays {
  FactorArrays(const Analysis::Schedule& schedule, int lanes, bool by_cholmod = false);

  const Analysis::Schedule* schedule;
  int lanes;
  AlignedArray values;                          ///< M, and then LD. Leaving D in spares a pass over each column.
  AlignedArray reciprocals;                     ///< Of D.
  AlignedArray roots;                           ///< Of |D|, once find_roots() has run.
  AlignedArray scratch;                         ///< For the blocked kernels, which serve one lane only.
  std::unique_ptr<CholmodElimination> cholmod;  ///< Likewise; null unless it was asked for.
};

/// Factors in place. Returns the lanes in which a pivot had the wrong sign.
LaneSet eliminate(const FactorArrays& factor);
/// M⁻¹ on the filled pattern.
void select_inverse(const FactorArrays& factor, double* inverse);

/// In a single lane, those two hand each large supernode to dense kernels that work on a copy of it.
inline bool is_blocked(const Supernode& node) { return node.width >= 10 && node.height >= 32; }
void eliminate_blocked(const FactorArrays& factor, const Supernode& node);
void invert_blocked(const FactorArrays& factor, const Supernode& node, double* inverse);

/// The side of the blocks in which invert_blocked() copies the part of the inverse that it reads.
inline constexpr Index gathered_side = 72;
/// Room for one such block and two padded copies of a supernode.
std::size_t scratch_size(const Analysis::Schedule& schedule);

/// x ← D⁻¹L⁻¹x, where x is zero before `first`.
void substitute_forward(const FactorArrays& factor, double* x, Index first = 0);
/// x ← L⁻ᵀx.
void substitute_backward(const FactorArrays& factor, double* x);
/// Both of those, for `wide` vectors and a factor of one lane.
void substitute_wide(const FactorArrays& factor, double* x, Index first = 0);

/// The next two need these.
void find_roots(const FactorArrays& factor);
/// x ← Sx, where S scales noise by D^(−1/2) and then sets each multiplier so that L⁻ᵀSx meets its constraint.
void scale_noise(const FactorArrays& factor, double* x);
/// x ← SᵀDx.
void scale_noise_transposed(const FactorArrays& factor, double* x);

/// Σ log |x_i| over one lane.
double log_product(View x, int lanes, int lane);

}  // namespace lapwing::core
