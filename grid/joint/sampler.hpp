#pragma once

#include <functional>

#include "core/problem.hpp"
#include "core/random.hpp"
#include "lapwing/monitor.hpp"

namespace lapwing::grid {

/// One point of the joint posterior.
struct JointDraw {
  core::Index number = 0;
  core::Theta theta;
  core::View x;
  core::Random& random;  ///< This draw's own stream, to go on with.
};

struct JointSettings {
  core::Index draws = 0;
  std::uint64_t seed = 1;
  int threads = 0;
  Monitor monitor;
};

/// Draws θ by importance resampling from kernels on the `grid` of a nested fit, and x from the skewed approximation at
/// that θ. `observe` gets each draw once, in no order and from several threads. Returns the effective number of
/// values of θ, as a share of those that were tried.
double draw_jointly(const core::Problem& problem, const Table& grid, const JointSettings& settings,
                    const std::function<void(const JointDraw&)>& observe);

}  // namespace lapwing::grid
