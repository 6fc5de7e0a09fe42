#include "grid/hyper/interpolate.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace lapwing::grid {
namespace {

using core::count;
using core::Index;
using core::View;

double second_difference(View y) { return y[2] - 2 * y[1] + y[0]; }
double third_difference(View y) { return y[3] - 3 * (y[2] - y[1]) - y[0]; }

/// Newton's forward formula through two or three values, or the first three of more.
double quadratic(View y, double at) {
  const double line = y[0] + at * (y[1] - y[0]);
  return y.size() > 2 ? line + at * (at - 1) / 2 * second_difference(y) : line;
}

double cubic(View y, double at) {
  return quadratic(y, at) + (y.size() > 3 ? at * (at - 1) * (at - 2) / 6 * third_difference(y) : 0);
}

/// Its second differences change by a constant ratio, where the cubic's change by a constant.
double quadratic_and_exponential(View y, double at) {
  constexpr double least_bend = 0.05;
  constexpr double greatest_ratio = 4.5;
  const double first = second_difference(y);
  const double second = second_difference(y.subspan(1));
  if (first > -least_bend || second > -least_bend || std::abs(second / first - 1) < 0.01) return cubic(y, at);
  const double ratio = std::clamp(second / first, 1 / greatest_ratio, greatest_ratio);
  const double rise = ratio - 1;
  const double remainder = std::pow(ratio, at) - 1 - at * rise * (1 + (at - 1) * rise / 2);
  return quadratic(y, at) + (second - first) * remainder / (rise * rise * rise);
}

/// A curve counts for half when its third difference is `cliff`.
template <class Curve>
double blend_curves(View values, Index cell, double part, Curve curve, double cliff) {
  if (values.size() < 4) return quadratic(values, cell + part);
  const std::array shares{(2 - part) * (3 - part) / 20, (2 + part) * (3 - part) / 10, (2 + part) * (1 + part) / 20};
  double sum = 0;
  double total = 0;
  for (Index k = 0; k < 3; ++k) {
    const Index first = cell - 2 + k;
    if (first < 0 || first + 4 > count(values)) continue;
    const View stencil = values.subspan(first, 4);
    const double weight = shares[k] / (1 + core::square(third_difference(stencil) / cliff));
    sum += weight * curve(stencil, cell - first + part);
    total += weight;
  }
  return sum / total;
}

}  // namespace

double interpolate(View values, Index cell, double part) {
  return blend_curves(values, cell, part, quadratic_and_exponential, 6);
}

double interpolate_cubic(View values, Index cell, double part) {
  const Index size = std::min(count(values), 4);
  const Index first = std::clamp(cell - 1, 0, count(values) - size);
  return cubic(values.subspan(first, size), cell - first + part);
}

double interpolate_quintic(View values, Index cell, double part) {
  return blend_curves(values, cell, part, cubic, core::infinity);
}

}  // namespace lapwing::grid
