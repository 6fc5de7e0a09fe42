#pragma once

#include "formula/formula.hpp"
#include "lapwing/model.hpp"
#include "model/names.hpp"

namespace lapwing::model {

/// The rows that a model uses.
struct CompleteRows {
  Table data;
  std::vector<std::size_t> kept;  ///< Their places in the whole table.
  std::optional<std::string> note;
};

/// A row is incomplete if it lacks a covariate or an index, or has a response without its offset, trials, sd or weight.
/// Throws InputError at the first, unless the options say to drop them.
CompleteRows complete_rows(const Formula& formula, const Table& data, const ModelOptions& options);

/// The formula of the option `zero`, which has no response.
Formula zero_formula(const ModelOptions& options);
/// The columns that a model reads beside those of its formula.
std::vector<std::string> option_columns(const ModelOptions& options);

/// An argument of a latent term: a column's name, however odd, or else an expression.
Expression column_or_expression(const std::string& text, const Table& data);

}  // namespace lapwing::model
