#pragma once

#include <algorithm>
#include <cmath>

#include "core/types.hpp"

namespace lapwing::core {

inline double sample_mean(View values) {
  double mean = 0;
  for (const double value : values) mean += value / count(values);
  return mean;
}

/// With divisor n − 1. NaN if there are under two values, or one is not finite.
inline double sample_variance(View values) {
  const double mean = sample_mean(values);
  double squares = 0;
  for (const double value : values) squares += square(value - mean);
  return values.size() > 1 && std::isfinite(squares) ? squares / (count(values) - 1) : not_a_number;
}

/// R's default, type 7, of values that are in order.
inline double sorted_quantile(View sorted, double probability) {
  const double place = probability * (count(sorted) - 1);
  const auto below = static_cast<std::size_t>(place);
  return std::lerp(sorted[below], sorted[std::min(below + 1, sorted.size() - 1)], place - std::floor(place));
}

}  // namespace lapwing::core
