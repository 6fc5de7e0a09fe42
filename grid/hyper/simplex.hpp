#pragma once

#include <functional>

#include "core/types.hpp"

namespace lapwing::grid {

/// Climbs without gradients (Nelder and Mead 1965), from a simplex of unit steps. Stops when its corners are within
/// `tolerance` of the best on every axis, or after about `evaluations`. The function may be −∞.
core::Vector simplex_maximum(const std::function<double(const core::Vector&)>& function, const core::Vector& start,
                             double tolerance, int evaluations);

}  // namespace lapwing::grid
