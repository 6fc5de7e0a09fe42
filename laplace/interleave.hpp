#pragma once

#include "laplace/sites.hpp"

namespace lapwing::laplace {

/// Copies one lane's values into an interleaved array (core/sparse/lanes.hpp).
inline void put_lane(View values, int lane, int lanes, Span interleaved) {
  for (std::size_t i = 0; i < values.size(); ++i) interleaved[i * lanes + lane] = values[i];
}

inline void take_lane(View interleaved, int lane, int lanes, Span values) {
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = interleaved[i * lanes + lane];
}

}  // namespace lapwing::laplace
