#pragma once

#include "mcmc/kernel.hpp"

namespace lapwing::mcmc {

/// One step of slice sampling from `x`, by stepping out and shrinking (Neal 2003). `width` affects only its cost.
template <class LogDensity>
double slice_step(double x, double width, const LogDensity& log_density, core::Random& random) {
  constexpr Index most_steps = 32;
  constexpr int most_shrinkings = 200;  // reached only if the density at x is not finite
  const double height = log_density(x) + std::log(random.uniform());
  double low = x - width * random.uniform();
  double high = low + width;
  Index down = random.below(most_steps);
  Index up = most_steps - 1 - down;
  for (; down > 0 && log_density(low) > height; --down) low -= width;
  for (; up > 0 && log_density(high) > height; --up) high += width;
  for (int shrinking = 0; shrinking < most_shrinkings; ++shrinking) {
    const double candidate = low + (high - low) * random.uniform();
    if (log_density(candidate) > height) return candidate;
    (candidate < x ? low : high) = candidate;
  }
  return x;
}

}  // namespace lapwing::mcmc
