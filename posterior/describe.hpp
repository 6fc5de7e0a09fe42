#pragma once

#include <string>

#include "lapwing/result.hpp"

namespace lapwing::posterior {

/// The printed summary of a fit: model, parameters, fitted values, priors, criteria and notes. It leaves out the
/// rows `restatements` of the parameters.
std::string describe_fit(const Result& result, std::span<const std::size_t> restatements);

}  // namespace lapwing::posterior
