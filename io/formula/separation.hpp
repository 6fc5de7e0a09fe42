#pragma once

#include <optional>

#include "io/formula/directions.hpp"
#include "io/formula/restraint.hpp"

namespace lapwing::io {

/// A combination of the directions along which no observation holds its predictor back, so that the likelihood never
/// falls to zero (Albert and Anderson 1984). The search is complete unless more than 200 directions escape the
/// observations that hold both ways; then it tries those one at a time.
std::optional<core::Vector> separating_direction(const Directions& directions,
                                                 const std::vector<Restraint>& restraints);

}  // namespace lapwing::io
