#pragma once

#include "grid/hyper/quadrature.hpp"
#include "grid/integrate.hpp"

namespace lapwing::grid {

/// The marginal of smooth hyperparameter k on its natural scale, from that of its coordinate.
Marginal smooth_marginal(const Explorer& explorer, Index k, const Profile& profile);

/// The marginal that has these masses between these prior probabilities, and follows the prior in between.
Marginal stepped_marginal(const core::Prior& prior, View cuts, View masses);

/// The number of peaks of a marginal that a clear valley parts, and that hold mass enough to matter.
int count_modes(const core::Coordinate& axis, const Profile& profile);

/// Fills in the smooth hyperparameters' marginals, the derived values, the boundary probabilities and the table.
void summarise(const Explorer& explorer, const Quadrature& quadrature, Integral& integral);

}  // namespace lapwing::grid
