#pragma once

#include "core/problem.hpp"

namespace lapwing::grid {

/// By how much two forms of one model, such as a field on two meshes, differ in the worst quantile from 0.1% to 99.9%,
/// in probit units. They must have the same hyperparameters, rows, levels and coefficients.
///
/// It compares their Gaussian approximations at the mode of θ under the `first`, and the slopes of their evidences
/// there. That mode is left in `mode`. Throws ComputationError if either cannot be fitted.
double discrepancy(const core::Problem& first, const core::Problem& second, core::Vector& mode);

}  // namespace lapwing::grid
