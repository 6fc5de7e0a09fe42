#pragma once

#include "core/problem.hpp"
#include "model/names.hpp"

namespace lapwing::model {

/// Throws InputError, naming all the columns involved, if some covariate is a combination of others.
void check_collinearity(const Problem& problem);

/// The coefficients that change, beyond rounding, when their block moves by `step`. Elements past its end are zero.
std::vector<Index> coefficients_moved(const Problem& problem, View step);

std::vector<std::string> names_of(const Problem& problem, const std::vector<Index>& coefficients);

}  // namespace lapwing::model
