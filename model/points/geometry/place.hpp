#pragma once

#include <array>
#include <cmath>
#include <vector>

#include "core/types.hpp"

namespace lapwing::model {

/// A point in space. One in a plane has a third coordinate of 0.
using Place = std::array<double, 3>;
using Places = std::vector<Place>;

inline Place offset_between(const Place& from, const Place& to) {
  return {to[0] - from[0], to[1] - from[1], to[2] - from[2]};
}
inline double dot(const Place& a, const Place& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }
inline double distance_between(const Place& a, const Place& b) {
  const Place offset = offset_between(a, b);
  return std::sqrt(dot(offset, offset));
}
/// Of a triangle in the plane: positive if its corners run anticlockwise.
inline double signed_area(const Place& a, const Place& b, const Place& c) {
  return ((b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1])) / 2;
}

}  // namespace lapwing::model
