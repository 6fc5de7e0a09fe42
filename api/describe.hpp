#pragma once

#include <string>

#include "core/families/family.hpp"
#include "lapwing/result.hpp"

namespace lapwing::api {

/// The printed summary of a fit: model, parameters, fitted values, priors, criteria and notes.
std::string describe_fit(const Result& result, core::Response response);

}  // namespace lapwing::api
