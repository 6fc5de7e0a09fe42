#pragma once

#include "core/problem.hpp"
#include "model/names.hpp"

namespace lapwing::model {

/// `guess`, unless the prior rules it out or it is NaN; then a value that the prior supports.
double plausible_start(const Prior& prior, double guess);

/// Starts the given sds at equal shares of the variation that the coefficients leave, by the method of moments.
void set_starts(Problem& problem, const std::vector<Index>& sds, double response_scale);

/// Holds each of these sds, but for any -1, at the size of a coefficient in the fit without latent terms. The
/// coefficients are the last ones, in order, and each is repeated for so many outcomes. Without responses it does
/// nothing.
void tie_sds(Problem& problem, const std::vector<Index>& sds, Index outcomes, double response_scale);

/// Whether the coefficients alone reproduce a Gaussian response, to within rounding.
bool is_fitted_exactly(const Problem& problem);

}  // namespace lapwing::model
