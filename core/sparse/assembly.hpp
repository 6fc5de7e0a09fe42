#pragma once

#include "core/sparse/kernels.hpp"
#include "core/sparse/layout.hpp"

// The numerical work between a problem's elements and sites on one side, and the rows of its factor on the other.

namespace lapwing::core {

/// A leaf v has prior precision q and loading a on a site of weight w. Given the rest r of that site's predictor, it is
/// Gaussian with precision d = q + a²w and mean −(aw/d) r, and it leaves r the weight wq/d.
struct SystemArrays {
  SystemArrays(const SystemPlan::Layout& layout, int lanes);

  const SystemPlan::Layout* layout;
  FactorArrays factor;
  AlignedArray prior;           ///< The entries of Q and C, by place.
  AlignedArray stiffnesses;     ///< κ of each pin.
  AlignedArray leaf_variances;  ///< 1/d
  AlignedArray leaf_sds;        ///< Once find_leaf_sds() has run.
  AlignedArray leaf_gains;      ///< aw/d
  AlignedArray leaf_shares;     ///< q/d
  AlignedArray ordered;         ///< One vector, by position.
  AlignedArray covariances;
};

/// Fills the factor's values. Returns the lanes in which a leaf's precision is not positive.
LaneSet assemble(const SystemArrays& system, const double* site_precisions);
LaneSet assemble(const SystemArrays& system, const SystemPlan::Held& held);
/// Adds AᵀWA to one lane's slots, for weights by row of the design.
void sum_sites(const SystemPlan::Layout& layout, Span weights, Span slots);

/// Moves a right-hand side to `ordered`, passing on each leaf's part to the rest of its site.
void gather_right_side(const SystemArrays& system, const double* x);
/// Moves a solution from `ordered` to x, whose leaves must hold their right-hand sides.
void scatter_solution(const SystemArrays& system, double* x);
/// A whole solve of `wide` right-hand sides in a system of one lane, with room for them by position.
void solve_wide(const SystemArrays& system, double* x, double* ordered);

/// The like of those two for noise, whose leaves are scaled by their sds.
void find_leaf_sds(const SystemArrays& system);
void gather_noise(const SystemArrays& system, const double* noise);
void scatter_draw(const SystemArrays& system, const double* noise, double* x);
void scatter_noise(const SystemArrays& system, const double* x, double* noise);

/// These read the selected inverse in `covariances`.
void find_predictor_variances(const SystemArrays& system, double* variances);
void find_predictor_covariances(const SystemArrays& system, double* covariances);
void find_leaf_covariances(const SystemArrays& system);

}  // namespace lapwing::core
