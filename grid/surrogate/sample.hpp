#pragma once

#include "grid/hyper/sobol.hpp"
#include "grid/surrogate/proposal.hpp"
#include "grid/surrogate/surrogate.hpp"

namespace lapwing::grid {

/// Weighted draws of the hyperparameters' cells.
struct Sample {
  Index dimension = 0;
  std::vector<Cell> cells;  ///< One for each axis, and then the next draw's.
  Vector weights;           ///< They sum to 1.
  /// The log density of the draws' normal scores, up to a constant, and raised where the surrogate is in doubt.
  Vector log_heights;
  double log_integral = 0;
  /// How far the axes' marginals may be from the surrogate's, in probit units, for want of draws or of degrees.
  double error = 0;
  double doubt = 0;  ///< How far they would move, were the surrogate too low by its standard error everywhere.

  Index size() const { return count(weights); }
  Cell cell(Index draw, Index axis) const { return cells[static_cast<std::size_t>(draw) * dimension + axis]; }
};

/// Integrates a surrogate by adaptive importance sampling on Sobol's points. It draws normal scores, which the axes'
/// marginals take to cells, so independent hyperparameters of any shape give no error.
class ImportanceSampler {
 public:
  /// The axes must outlive it.
  ImportanceSampler(const Mode& mode, std::vector<Axis>& axes);

  /// Draws, and fits the axes' marginals and the proposal to the draws.
  Sample draw(const Surrogate& surrogate, Index size);

 private:
  void extend_noise(Index size);
  void refit_axes(Sample& sample, const Dense& controls, std::span<const float> doubts);

  std::vector<Axis>& axes_;
  Proposal proposal_;
  Sobol sobol_;
  Vector noise_;  // for each draw, a uniform that picks the part of the proposal, and then its normals
};

}  // namespace lapwing::grid
