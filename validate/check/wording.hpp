#pragma once

#include "validate/check/trial.hpp"

namespace lapwing::validate {

/// What differs and by how much, or the bound that was reached, or why the check is undecided.
std::string reason_for(const Claims& claims, const Trial& trial, double tolerance);

/// What an `agree` leaves open.
std::vector<std::string> reservations_about(const Claims& claims, const Trial& trial);

/// The verdict, and the largest errors of each parameter and of the fitted values.
std::string describe_check(const Claims& claims, const Trial& trial, const Value& record);

}  // namespace lapwing::validate
