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
  static constexpr double most_skewness = 1.3;
  static constexpr double most_cubic = 0.08;
  static constexpr double slope_room = 0.8;  ///< How far the slope may fall below its usual 1.
  double linear, quadratic, cubic;

  SkewCurve(double skewness, double kurtosis) {
    skewness = std::clamp(skewness, -most_skewness, most_skewness);
    quadratic = skewness / 6;
    // The least cubic term that keeps the curve rising.
    const double bend = std::abs(quadratic) * reach;
    const double least =
        bend < slope_room ? (2 * bend - slope_room) / (3 * reach * reach) : quadratic * quadratic / (3 * slope_room);
    cubic = std::clamp(kurtosis / 24 - skewness * skewness / 18, least, most_cubic);
    linear = std::sqrt(1 - 2 * quadratic * quadratic - 6 * cubic * cubic) - 3 * cubic;
  }

  /// For |z| up to the reach.
  double at(double z) const { return z * (linear + z * (quadratic + z * cubic)) - quadratic; }
  double slope(double z) const { return linear + z * (2 * quadratic + 3 * z * cubic); }
};

}  // namespace lapwing::grid
