#pragma once

#include "grid/hyper/mode.hpp"
#include "grid/hyper/quadrature.hpp"

namespace lapwing::grid {

/// Integrates over many hyperparameters. It fits a surrogate to the values and gradients at scattered points, and
/// integrates that. It adds points where the surrogate has mass, until the estimated error is small or the budget is
/// spent.
Quadrature integrate_on_surrogate(Explorer& explorer, const Mode& mode);

}  // namespace lapwing::grid
