#pragma once

#include "lapwing/result.hpp"

namespace lapwing::validate {

/// One or two sentences on what the table "learn" shows about other priors.
std::string sensitivity_finding(const Table& pairs);

/// The summary of a finished result of learn().
std::string describe_learning(const Result& result);

}  // namespace lapwing::validate
