#pragma once

#include <string>
#include <string_view>

#include "lapwing/model.hpp"

// Priors and fixed values, by the parameter that they set.

namespace lapwing::studies {

/// One spelling for each parameter: without blanks or backticks, and with `X.sd` for `X.variance` and `X.precision`.
std::string parameter_key(std::string_view name);

/// Removes the prior or fixed value of a parameter, under any of its names. Returns whether it had one.
bool unset(ModelOptions& options, std::string_view name);

/// The name before the tilde of a prior.
std::string_view subject_of(std::string_view prior);

}  // namespace lapwing::studies
