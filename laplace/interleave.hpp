#pragma once

#include <algorithm>
#include <array>

#include "core/sparse/lanes.hpp"
#include "laplace/sites.hpp"

// Copies between each lane's own array and an interleaved one (core/sparse/lanes.hpp).

namespace lapwing::laplace {

/// Fills every lane in one pass. `source(lane)` points to that lane's values.
template <class Source>
void interleave(int lanes, Span interleaved, const Source& source) {
  if (lanes == 1) {
    std::copy_n(source(0), interleaved.size(), interleaved.data());
    return;
  }
  std::array<const double*, core::wide> from{};
  for (int lane = 0; lane < core::wide; ++lane) from[lane] = source(lane);
  for (std::size_t i = 0; i < interleaved.size() / core::wide; ++i) {
#pragma GCC unroll 4
    for (int lane = 0; lane < core::wide; ++lane) interleaved[i * core::wide + lane] = from[lane][i];
  }
}

inline void put_lane(View values, int lane, int lanes, Span interleaved) {
#pragma GCC unroll 4
  for (std::size_t i = 0; i < values.size(); ++i) interleaved[i * lanes + lane] = values[i];
}

inline void take_lane(View interleaved, int lane, int lanes, Span values) {
#pragma GCC unroll 4
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = interleaved[i * lanes + lane];
}

}  // namespace lapwing::laplace
