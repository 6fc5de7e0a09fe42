#include "model/new_rows/covariates.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/strings.hpp"
#include "core/text.hpp"
#include "formula/evaluate.hpp"
#include "formula/functions.hpp"
#include "formula/sums.hpp"

namespace lapwing::model {
namespace {

Expression literal(double number) { return {Expression::Kind::number, fmt::format("{}", number)}; }

Levels levels_as_fitted(const Levels& levels, const Levels& fitted, const std::string& label, const Table& all) {
  Levels ordered = reordered(levels, fitted.labels);
  const auto unseen = std::ranges::find_if(ordered.of_row, [&](Index k) { return k < 0 || k >= count(fitted.labels); });
  if (unseen == ordered.of_row.end()) return ordered;
  throw InputError(
      fmt::format("{}: `{}` is {}, and the fit has coefficients only for {}; to predict new levels, use iid()",
                  all.where(unseen - ordered.of_row.begin()), label,
                  *unseen < 0 ? "missing" : excerpt(ordered.labels[*unseen]), listed(fitted.labels)));
}

Variable variable_as_fitted(Variable variable, const Expression& expression, const Table& all, const Table& fitted) {
  if (variable.levels) {
    variable.levels =
        levels_as_fitted(factor_of(frozen(expression, fitted), all), *variable.levels, variable.label, all);
    return variable;
  }
  if (!variable.basis) {
    variable.numbers = finite_numbers_of(frozen(expression, fitted), all);
    return variable;
  }
  auto covariate = std::ranges::find(expression.arguments, "x", &Expression::keyword);
  if (covariate == expression.arguments.end())
    covariate = std::ranges::find(expression.arguments, "", &Expression::keyword);
  const Vector x = finite_numbers_of(frozen(*covariate, fitted), all);
  variable.numbers.resize(x.size() * variable.width);
  for (std::size_t row = 0; row < x.size(); ++row) {
    variable.basis->evaluate(x[row], Span(variable.numbers).subspan(row * variable.width, variable.width));
  }
  return variable;
}

}  // namespace

Expression frozen(const Expression& expression, const Table& fitted) {
  Expression result = expression;
  for (Expression& argument : result.arguments) argument = frozen(argument, fitted);
  if (expression.kind != Expression::Kind::call) return result;
  if (statistic_named(expression.word) != nullptr) {
    result = literal(single_number(expression, fitted));
  } else if (expression.word == "quantile" || expression.word == "range") {
    result = {Expression::Kind::call, "c"};
    for (const double value : constants_of(expression, fitted)) result.arguments.push_back(literal(value));
    if (result.arguments.size() == 1) result = Expression(result.arguments[0]);
  } else if (expression.word == "scale") {
    const Expression& inside = *match_arguments(expression, {"x", "center", "scale"}, 1)[0];
    const Spread before = spread_of(numbers_of(inside, fitted));
    const Spread after = spread_of(numbers_of(expression, fitted));
    const double unit = after.sd > 0 ? before.sd / after.sd : 1;
    result.arguments = {frozen(inside, fitted), literal(before.mean - unit * after.mean), literal(unit)};
  }
  result.keyword = expression.keyword;
  return result;
}

SparseMatrix design_as_fitted(const Formula& formula, const Problem& problem, const Table& all, const Table& fitted) {
  std::optional<OutcomeLevels> outcomes;
  if (const std::string& column = problem.outcome_column; !column.empty()) {
    outcomes = {column, levels_as_fitted(levels_of(all[column]), levels_of(fitted[column]), column, all)};
  }
  const auto evaluate = [&](const Expression& expression, const Table& rows) {
    const Variable own = evaluate_variable(expression, fitted);
    Variable variable = variable_as_fitted(own, expression, rows, fitted);
    const auto ends_with = [](const auto& whole, const auto& end) {
      return std::equal(end.rbegin(), end.rend(), whole.rbegin(),
                        [](double a, double b) { return std::abs(a - b) <= 1e-9 * (1 + std::abs(a)); });
    };
    if (own.levels ? ends_with(variable.levels->of_row, own.levels->of_row) : ends_with(variable.numbers, own.numbers))
      return variable;
    throw InputError(fmt::format(
        "the new rows would change `{}` in the fitted ones; give its breaks or levels as numbers", own.label));
  };
  return build_design(formula, all, outcomes, problem.clusters.has_value(), evaluate).matrix;
}

}  // namespace lapwing::model
