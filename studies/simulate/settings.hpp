#pragma once

#include <string>
#include <string_view>

#include "core/problem.hpp"
#include "lapwing/model.hpp"

// Priors and fixed values, by the parameter that they set.

namespace lapwing::studies {

using core::parameter_key;

/// Removes the prior or fixed value of a parameter, under any of its names. Returns whether it had one.
bool unset(ModelOptions& options, std::string_view name);

/// The name before the tilde of a prior.
std::string_view subject_of(std::string_view prior);

}  // namespace lapwing::studies
