#pragma once

#include "grid/hyper/mode.hpp"
#include "grid/hyper/quadrature.hpp"

namespace lapwing::grid {

/// Integrates over many hyperparameters. It scatters points through the posterior, fits a surrogate to their values
/// and gradients, and integrates that by quasi-Monte Carlo. It adds points, drawn from the surrogate, until they no
/// longer change its marginals or the budget is spent.
Quadrature integrate_on_scatter(Explorer& explorer, const Mode& mode);

}  // namespace lapwing::grid
