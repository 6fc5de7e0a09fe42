#pragma once

#include "grid/hyper/dense.hpp"
#include "grid/hyper/explorer.hpp"
#include "lapwing/error.hpp"

namespace lapwing::grid {

/// The Gaussian approximation to the posterior of the smooth hyperparameters, on one stratum.
struct Mode {
  Vector u;
  Index stratum = 0;
  double log_density = -infinity;
  Dense curvature;  ///< Minus the Hessian, made positive definite.
  Dense covariance;
  /// For each axis, the most curvature that a witness adds when it is held in its tail.
  Vector witness_curvature;
  bool converged = false;

  double conditional_sd(Index k) const;
};

/// What to throw when no probe can be used.
ComputationError no_fit_at_the_mode();

/// Climbs by Newton steps in a trust region, until the step left is shorter than `precision` posterior sds; that last
/// step is taken but not probed. Throws ComputationError if the evidence can be computed nowhere near `start`.
Mode find_mode(Explorer& explorer, const Vector& start, Index stratum, double precision);

/// Looks for further modes with a log density above `floor`. A prior on a precision can have its peak where the
/// likelihood has levelled off, beyond a valley. `edges` holds, for each axis, the best point of those explored at its
/// low end.
std::vector<Mode> find_other_modes(Explorer& explorer, const Mode& mode, std::span<const Index> edges, double floor);

}  // namespace lapwing::grid
