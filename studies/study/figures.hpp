#pragma once

#include <span>

#include "studies/study/replicate_fits.hpp"

namespace lapwing::studies {

/// The tables and record of a study, from the outcomes of its fits, arm after arm.
Result collect_study(const ReplicateFits& fits, std::span<const Value> outcomes);

/// The main figures, for a person to read.
std::string describe_study(const Result& result);

}  // namespace lapwing::studies
