#pragma once

#include "lapwing/compare.hpp"
#include "validate/compare/comparison.hpp"

namespace lapwing::validate {

/// Ranks the fits among the sources by each criterion that two of them have. If they are not all fits of the same
/// responses, it warns instead.
void rank_fits(const std::vector<Source>& sources, Comparison& into);

}  // namespace lapwing::validate
