#pragma once

#include <algorithm>

#include "core/marginal.hpp"

namespace lapwing::core {

/// x(z) and its first two derivatives.
struct CurvePoint {
  double x, slope, bend;
};

/// The cubic Hermite spline between two knots.
inline CurvePoint between(const Knot& left, const Knot& right, double z) {
  const double inverse_width = 1 / (right.z - left.z);
  const double secant = (right.x - left.x) * inverse_width;
  const double quadratic = 3 * secant - 2 * left.slope - right.slope;
  const double cubic = left.slope + right.slope - 2 * secant;
  const double u = (z - left.z) * inverse_width;
  return {left.x + (z - left.z) * (left.slope + u * (quadratic + u * cubic)),
          left.slope + u * (2 * quadratic + 3 * u * cubic), (2 * quadratic + 6 * u * cubic) * inverse_width};
}

/// The spline through the knots, straight beyond their ends.
inline CurvePoint curve_at(std::span<const Knot> knots, double z) {
  if (z <= knots.front().z || z >= knots.back().z) {
    const Knot& end = z <= knots.front().z ? knots.front() : knots.back();
    return {end.slope == 0 ? end.x : end.x + end.slope * (z - end.z), end.slope, 0};
  }
  const auto right = std::partition_point(knots.begin(), knots.end(), [z](const Knot& knot) { return knot.z <= z; });
  return between(*(right - 1), *right, z);
}

/// The largest z at which the spline is at most x.
double probit_of(std::span<const Knot> knots, double x);

}  // namespace lapwing::core
