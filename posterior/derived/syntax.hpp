#pragma once

#include "formula/expression.hpp"

namespace lapwing::posterior {

/// The function that stands for `f()[COLUMN=VALUE]`: its arguments are f() and then each value, under its column.
inline constexpr std::string_view selection = "where";

/// "NAME = EXPRESSION by COLUMN, …".
struct Definition {
  std::string name;
  std::string text;  ///< What follows the `=`.
  formula::Expression expression;
  std::vector<std::string> by;
};

/// The expression is as in a formula, but names such as `type[flat]` need no backticks. Throws InputError.
Definition parse_definition(std::string_view text);

}  // namespace lapwing::posterior
