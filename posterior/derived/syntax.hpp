#pragma once

#include "formula/expression.hpp"

namespace lapwing::posterior {

/// The function that stands for `f()[COLUMN=VALUE]`: its arguments are f() and then, under each column, the sign,
/// a blank and the value.
inline constexpr std::string_view selection = "where";

/// "NAME = EXPRESSION by COLUMN, … in new_rows".
struct Definition {
  std::string name;
  std::string text;                   ///< What follows the `=`.
  std::size_t expression_length = 0;  ///< In that.
  formula::Expression expression;
  std::vector<std::string> by;  ///< Columns, or expressions.
  bool in_new_rows = false;
};

/// The expression is as in a formula, but names such as `type[flat]` need no backticks. Throws InputError.
Definition parse_definition(std::string_view text);

}  // namespace lapwing::posterior
