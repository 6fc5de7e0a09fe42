#pragma once

#include "core/problem.hpp"

namespace lapwing::io {

/// `guess`, unless the prior rules it out or it is NaN; then a value that the prior supports.
double plausible_start(const core::Prior& prior, double guess);

/// Starts the given sds at equal shares of the variation that the coefficients leave, by the method of moments.
void set_starts(core::Problem& problem, const std::vector<core::Index>& sds, double response_scale);

/// Whether the coefficients alone reproduce a Gaussian response, to within rounding.
bool is_fitted_exactly(const core::Problem& problem);

}  // namespace lapwing::io
