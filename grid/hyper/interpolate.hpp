#pragma once

#include "core/types.hpp"

// Each interpolates evenly spaced values at `cell + part`.

namespace lapwing::grid {

/// For a log density. It blends the three curves through four values that span the cell, as the quintic does, but
/// leans away from a cliff (Liu, Osher and Chan 1994). Each curve is a quadratic plus an exponential, which is exact
/// for the log of a gamma variable: the usual shape of a skewed hyperparameter.
double interpolate(core::View values, core::Index cell, double part);

/// By plain polynomials. Their distances from interpolate() measure its error.
double interpolate_cubic(core::View values, core::Index cell, double part);
double interpolate_quintic(core::View values, core::Index cell, double part);

}  // namespace lapwing::grid
