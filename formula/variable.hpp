#pragma once

#include "formula/basis.hpp"
#include "formula/contrasts.hpp"
#include "formula/levels.hpp"

namespace lapwing::formula {

/// A variable of a formula, evaluated: a factor, one column of numbers, or the several columns of a smooth basis.
struct Variable {
  std::string label;
  std::optional<Levels> levels;
  Contrasts contrasts;  ///< Of a factor that is not compared with its first level.
  Index width = 1;
  Vector numbers;  ///< `width` for each row; empty for a factor.

  std::optional<Basis> basis;
  std::string covariate;  ///< What the basis is a function of, and its range.
  double low = 0;
  double high = 0;
};

/// Throws InputError at the first row without a finite value.
Variable evaluate_variable(const Expression& expression, const Table& data);

}  // namespace lapwing::formula
