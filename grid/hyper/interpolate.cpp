#include "grid/hyper/interpolate.hpp"

#include <algorithm>
#include <array>

namespace lapwing::grid {
namespace {

using core::count;
using core::Index;
using core::View;

double third_difference(View y) { return y[3] - 3 * (y[2] - y[1]) - y[0]; }

/// Newton's forward formula through two to four values.
double through(View y, double at) {
  double sum = y[0] + at * (y[1] - y[0]);
  if (y.size() > 2) sum += at * (at - 1) / 2 * (y[2] - 2 * y[1] + y[0]);
  if (y.size() > 3) sum += at * (at - 1) * (at - 2) / 6 * third_difference(y);
  return sum;
}

}  // namespace

double interpolate_roughly(View values, Index cell, double part) {
  const Index size = std::min(count(values), 4);
  const Index first = std::clamp(cell - 1, 0, count(values) - size);
  return through(values.subspan(first, size), cell - first + part);
}

double interpolate(View values, Index cell, double part) {
  if (values.size() <= 4) return interpolate_roughly(values, cell, part);
  // With these shares, the three cubics that span the cell add up to the quintic.
  const std::array shares{(2 - part) * (3 - part) / 20, (2 + part) * (3 - part) / 10, (2 + part) * (1 + part) / 20};
  constexpr double cliff = 6;  // a third difference
  double sum = 0;
  double total = 0;
  for (Index k = 0; k < 3; ++k) {
    const Index first = cell - 2 + k;
    if (first < 0 || first + 4 > count(values)) continue;
    const View stencil = values.subspan(first, 4);
    const double weight = shares[k] / (1 + core::square(third_difference(stencil) / cliff));
    sum += weight * through(stencil, cell - first + part);
    total += weight;
  }
  return sum / total;
}

}  // namespace lapwing::grid
