#pragma once

#include "formula/expression.hpp"

namespace lapwing::formula {

/// Throws InputError, with the formula as Lapwing spells it, if it has R-INLA's terms `f(…)`. It is not fitted as it
/// stands, because the default priors differ.
void refuse_foreign_terms(const Expression& formula);

}  // namespace lapwing::formula
