#pragma once

#include "validate/check/sequential_test.hpp"

namespace lapwing::validate {

/// What differs and by how much, or the bound that was reached, or why the check is undecided.
std::string reason_for(const Hypotheses& hypotheses, const SequentialTest& test, double tolerance);

/// What an `agree` leaves open.
std::vector<std::string> reservations_about(const Hypotheses& hypotheses, const SequentialTest& test);

/// The verdict, and the largest errors of each parameter, the fitted values, the effects and the criteria.
std::string describe_check(const Hypotheses& hypotheses, const SequentialTest& test, const Value& record);

}  // namespace lapwing::validate
