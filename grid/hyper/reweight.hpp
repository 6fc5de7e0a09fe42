#pragma once

#include "grid/hyper/explorer.hpp"
#include "grid/hyper/quadrature.hpp"
#include "grid/integrate.hpp"

namespace lapwing::grid {

/// Turns the integral of a sketch into that of the exact evidence, by the guidance's small and smooth corrections.
void reweight(Explorer& explorer, const Guidance& guidance, Quadrature& quadrature);

}  // namespace lapwing::grid
