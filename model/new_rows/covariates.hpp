#pragma once

#include "core/problem.hpp"
#include "model/design.hpp"

namespace lapwing::model {

/// The expression with whatever it takes from a whole column, such as the mean in scale(x), held at its value in the
/// `fitted` rows.
Expression frozen(const Expression& expression, const Table& fitted);

/// The design matrix of `all`, which ends with the `fitted` rows, with the columns, knots and scaling that those have
/// alone. Throws InputError at a factor's level that they lack.
SparseMatrix design_as_fitted(const Formula& formula, const Problem& problem, const Table& all, const Table& fitted);

}  // namespace lapwing::model
