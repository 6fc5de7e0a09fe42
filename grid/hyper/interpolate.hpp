#pragma once

#include "core/types.hpp"

namespace lapwing::grid {

/// Interpolates evenly spaced values at `cell + part`. It is the quintic through six of them where they are smooth,
/// and leans away from a cliff (weighted essentially non-oscillatory interpolation, Liu, Osher and Chan 1994).
double interpolate(core::View values, core::Index cell, double part);

/// The same by the nearest cubic. Its distance from interpolate() measures the error.
double interpolate_roughly(core::View values, core::Index cell, double part);

}  // namespace lapwing::grid
