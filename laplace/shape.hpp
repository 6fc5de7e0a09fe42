#pragma once

#include "core/types.hpp"

namespace lapwing::laplace {

/// The first four moments of a linear function of x, given θ.
struct Shape {
  double mean = 0;
  double sd = 0;
  double skewness = 0;
  double kurtosis = 0;  ///< Excess.
};

/// What the sites' departures from the Gaussian add to a linear function: with c its correlation with a site, and γ
/// and κ that site's tilted skewness and kurtosis, the sums of c³γ, of c⁴κ and of c⁶γ².
struct CumulantSums {
  double third = 0;
  double fourth = 0;
  double squared_thirds = 0;
  double widening = 0;  ///< A further relative gain in variance: see joint_skew.hpp.

  void add(double correlation, double skewness, double kurtosis) {
    const double squared = correlation * correlation;
    third += squared * correlation * skewness;
    fourth += squared * squared * kurtosis;
    squared_thirds += core::square(squared * correlation * skewness);
  }
};

/// Adds the effect of further sites to a shape. `coupling` is how closely pairs of those sites are correlated, as a
/// share of what their correlations with the function itself imply.
Shape skewed(const Shape& shape, const CumulantSums& sums, double coupling = 1);

}  // namespace lapwing::laplace
