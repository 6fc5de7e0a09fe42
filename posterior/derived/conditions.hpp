#pragma once

#include <string>
#include <vector>

#include "lapwing/table.hpp"

namespace lapwing::posterior {

/// One part of a selection such as `[sex=female, age<75]`.
struct Condition {
  std::string column;
  std::string value;  ///< A cell; with `=` and `!=` also several, as `c(a, b)` or `2007:2009`.
  std::string sign = "=";
};
using Conditions = std::vector<Condition>;

/// Whether each row meets it. Times and ages are compared in their own order. Throws InputError at a value that the
/// column never has, or a comparison that has no meaning there.
std::vector<bool> rows_meeting(const Condition& condition, const Table& data);

}  // namespace lapwing::posterior
