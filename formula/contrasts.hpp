#pragma once

#include "formula/formula.hpp"
#include "lapwing/table.hpp"

namespace lapwing::formula {

/// The columns that stand for a factor beside an intercept. It is empty for R's default, the treatment contrasts.
struct Contrasts {
  std::string kind;                ///< For notes, such as "polynomial".
  std::vector<std::string> names;  ///< What each column adds to the factor's name, such as ".L".
  Vector values;                   ///< Column by column, with an entry for each level.

  double at(Index level, Index column) const { return values[column * (values.size() / names.size()) + level]; }
};

/// Those that `ordered(x)`, `factor(x, ordered = TRUE)` or `C(x, contrasts)` ask for, on this many levels.
Contrasts contrasts_of(const Expression& factor, Index levels, const Table& data);

/// Such as `sum` and `contr.sum`, which C() takes.
bool is_contrast_name(std::string_view name);

}  // namespace lapwing::formula
