#pragma once

#include <span>

#include "formula/expression.hpp"
#include "lapwing/table.hpp"

namespace lapwing::posterior {

/// A named function of the columns of a table of draws.
struct Combination {
  /// Reads "NAME = EXPRESSION". The expression is as in a formula's I(), but `quantities` need no backticks, whatever
  /// their names hold. Throws InputError if it reads anything else, or its name is taken.
  Combination(std::string_view text, std::span<const std::string> quantities);

  /// Throws InputError if a value is not finite.
  Column evaluate(const Table& draws) const;

  std::string name;
  formula::Expression expression;
  std::vector<std::string> reads;
};

}  // namespace lapwing::posterior
