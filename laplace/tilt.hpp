#pragma once

#include "core/likelihood.hpp"
#include "laplace/sites.hpp"

namespace lapwing::laplace {

/// How far the Gaussian marginals are from the tilted distributions, over all sites.
struct Mismatch {
  double log_ratio = 0;       ///< The sum of Tilted::log_ratio.
  double squared_shifts = 0;  ///< The sum of squares of the gaps between the means, in sds.
  double largest_shift = 0;
  /// The root mean square of the relative changes that the sites' precisions need, weighted by their share of the
  /// posterior precision. It bounds the relative error of every variance.
  double precision_change = 0;
  /// The error that those changes leave in the log evidence.
  double evidence_error = 0;
};

/// One parallel update of expectation propagation (Minka 2001). Finds the moments of each tilted distribution by
/// quadrature, and the `next` sites, which would match them. `push` is the change in each site's slope at its mean.
/// A stand-in may curve upward by at most `convexity` times its cavity's curvature. The outputs must have their sizes
/// already.
Mismatch tilt(const core::Likelihood& likelihood, Theta theta, const Sites& sites, const Moments& predictor,
              double convexity, Tilted& tilted, Sites& next, Span push);

}  // namespace lapwing::laplace
