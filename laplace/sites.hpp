#pragma once

#include "core/types.hpp"

namespace lapwing::laplace {

using core::Index;
using core::Span;
using core::Theta;
using core::Vector;
using core::View;

/// Gaussian stand-ins for the likelihood: exp(shift η − ½ precision η²) in the predictor η of each site, without its
/// offset. Both are zero at a site that is not observed.
struct Sites {
  Vector precision;
  Vector shift;

  bool empty() const { return precision.empty(); }
};

struct Moments {
  Vector mean;
  Vector variance;
};

/// Each site's tilted distribution: its cavity (the Gaussian with that site removed) times its exact likelihood.
/// Without expectation propagation it is the Gaussian marginal itself.
struct Tilted {
  /// log E[likelihood kernel / stand-in] under the Gaussian marginal, with the stand-in scaled to 1 at the mean.
  Vector log_ratio;
  Vector variance;
  Vector skewness;
  Vector kurtosis;  ///< Excess.
};

}  // namespace lapwing::laplace
