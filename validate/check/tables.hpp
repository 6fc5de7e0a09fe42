#pragma once

#include "validate/check/criteria.hpp"

namespace lapwing::validate {

/// A row for each hypothesis, with the band that the verdict used.
Table tests_table(const Hypotheses& hypotheses, const InterimAnalysis& interim);

Table criteria_table(std::span<const CriterionTest> tests);

/// The density that the fit gives to each parameter.
Table stated_densities(const Hypotheses& hypotheses);

}  // namespace lapwing::validate
