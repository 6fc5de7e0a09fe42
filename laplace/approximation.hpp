#pragma once

#include "laplace/sites.hpp"

namespace lapwing::laplace {

/// The Gaussian approximation of the latent field at one θ.
struct Approximation {
  // Given:
  Vector theta;
  double tolerance = 1e-4;  ///< The error that may be left in the log evidence.
  /// Where to start, or empty to start cold. On return, the sites behind the covariance in Approximator::system().
  Sites sites;
  int most_sweeps = 0;  ///< If positive, it stops after so many, converged or not.

  // Found:
  double log_evidence = -core::infinity;  ///< log p(y | θ); -∞ if the approximation broke down.
  bool converged = false;
  int sweeps = 0;
  double convexity = 0;  ///< How far the sites were allowed to curve upward: see tilt().
  Vector mean;           ///< Of x, with the last update of the sites applied to first order.
  Moments predictor;     ///< At every site: the mean likewise, and the variance under `sites`.
  Sites next;            ///< The sites after that update: the better start for a neighbouring θ.
  Tilted tilted;         ///< At the observed sites.

  bool failed() const { return log_evidence == -core::infinity; }
};

}  // namespace lapwing::laplace
