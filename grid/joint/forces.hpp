#pragma once

#include "core/types.hpp"

namespace lapwing::grid {

/// The SkewCurve and 1/sd of each site in each lane, interleaved. Where 1/sd is 0 there is no force.
struct SiteCurves {
  core::Vector inverse_sd, linear, quadratic, cubic;
};

/// Replaces each predictor's Gaussian deviation by the force that, alone, would carry it to the same quantile of its
/// tilted distribution.
void turn_into_forces(const SiteCurves& curves, core::Span deviations);

}  // namespace lapwing::grid
