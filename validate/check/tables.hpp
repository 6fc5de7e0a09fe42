#pragma once

#include "validate/check/interim.hpp"

namespace lapwing::validate {

/// A row for each hypothesis, with the band that the verdict used.
Table tests_table(const Hypotheses& hypotheses, const InterimAnalysis& interim);

/// The density that the fit gives to each parameter.
Table stated_densities(const Hypotheses& hypotheses);

}  // namespace lapwing::validate
