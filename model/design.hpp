#pragma once

#include "core/sparse/matrix.hpp"
#include "formula/variable.hpp"
#include "model/names.hpp"

namespace lapwing::model {

/// A column of the design matrix.
struct Coefficient {
  std::string name;  ///< Such as "type[flat][oral]".
  std::string stem;  ///< The name without the outcome: "type[flat]".
  std::string term;  ///< The term that it belongs to: "type".
  Index outcome = 0;
  bool is_intercept = false;
  Index part = 0;    ///< Which of a row's predictors it is in, if there are several.
  double scale = 1;  ///< The s of its default prior.
};

/// A smooth main effect. Its column k for outcome j is coefficient first + k · outcomes + j.
struct Smooth {
  Variable variable;  ///< Without its numbers.
  Index first = 0;
};

/// The column by whose levels every coefficient is repeated, unless the covariates themselves name it.
struct OutcomeLevels {
  std::string column;
  Levels levels;
};

/// The fixed part of a model, on the user's scale. The intercepts, if there are any, come first, one for each outcome.
struct Design {
  std::vector<Coefficient> coefficients;
  SparseMatrix matrix;  ///< Rows of the data by coefficients, without its zeros.
  std::vector<Smooth> smooths;
  std::vector<std::string> outcomes;  ///< Empty if coefficients are not repeated.
  std::vector<Index> outcome_of_row;  ///< Likewise.
  std::vector<std::string> notes;
  std::vector<std::string> warnings;

  Index copies() const { return outcomes.empty() ? 1 : count(outcomes); }
};

/// Codes factors as R's model.matrix() does. `omit_intercept` is for a model in which something
/// else stands in for the intercept: the other columns stay as they would be with it.
Design build_design(const Formula& formula, const Table& data, const std::optional<OutcomeLevels>& outcomes,
                    bool omit_intercept,
                    const std::function<Variable(const Expression&, const Table&)>& evaluate = evaluate_variable);

/// Adds further covariates, each one column of numbers, after the others.
void append_covariates(Design& design, const std::vector<Variable>& covariates);

}  // namespace lapwing::model
