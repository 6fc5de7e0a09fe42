#pragma once

#include "core/problem.hpp"

namespace lapwing::io {

/// Throws InputError, naming all the columns involved, if some covariate is a combination of others.
void check_collinearity(const core::Problem& problem);

/// The coefficients that change, beyond rounding, when their block moves by `step`. Elements past its end are zero.
std::vector<core::Index> coefficients_moved(const core::Problem& problem, core::View step);

std::vector<std::string> names_of(const core::Problem& problem, const std::vector<core::Index>& coefficients);

}  // namespace lapwing::io
