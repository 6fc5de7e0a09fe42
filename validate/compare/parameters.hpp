#pragma once

#include "validate/compare/comparison.hpp"
#include "validate/compare/samples.hpp"

namespace lapwing::validate {

/// Compares the distributions of the `wanted` parameters or, if there are none, of all that the first sample shares
/// with another. Throws InputError for a wanted one that it does not share.
void compare_parameters(const std::vector<Sample>& samples, const std::vector<std::string>& wanted, Comparison& into);

}  // namespace lapwing::validate
