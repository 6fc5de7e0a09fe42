#pragma once

#include <algorithm>
#include <cmath>

#include "core/marginal.hpp"
#include "laplace/shape.hpp"

namespace lapwing::grid {

/// A distribution of mean 0 and sd 1, as a cubic in a standard normal z (Cornish and Fisher 1938):
/// u = linear · z + quadratic · (z² − 1) + cubic · z³, continued in a straight line beyond ±reach.
struct SkewCurve {
  static constexpr double reach = 4.5;
  double linear, quadratic, cubic;

  SkewCurve(double skewness, double kurtosis) {
    skewness = std::clamp(skewness, -1.3, 1.3);
    quadratic = skewness / 6;
    // The least cubic term that keeps the curve rising.
    const double bend = std::abs(quadratic) * reach;
    const double least = bend < 0.8 ? (2 * bend - 0.8) / (3 * reach * reach) : quadratic * quadratic / 2.4;
    cubic = std::clamp(kurtosis / 24 - skewness * skewness / 18, least, 0.08);
    linear = std::sqrt(1 - 2 * quadratic * quadratic - 6 * cubic * cubic) - 3 * cubic;
  }

  /// For |z| up to the reach.
  double at(double z) const { return z * (linear + z * (quadratic + z * cubic)) - quadratic; }
  double slope(double z) const { return linear + z * (2 * quadratic + 3 * z * cubic); }
};

}  // namespace lapwing::grid
