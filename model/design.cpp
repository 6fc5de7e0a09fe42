#include "model/design.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_set>

#include "core/text.hpp"
#include "formula/levels.hpp"
#include "lapwing/error.hpp"
#include "model/terms/blocks.hpp"

namespace lapwing::model {
namespace {

/// A variable as one term codes it.
struct Coding {
  const Variable* variable = nullptr;
  bool contrasts = false;  // Whether a factor's first level is left out.

  /// The contrasts that stand in for the levels; nullptr if the columns are the levels' own.
  const Contrasts* special() const {
    return contrasts && !variable->contrasts.names.empty() ? &variable->contrasts : nullptr;
  }

  Index columns() const {
    if (special() != nullptr) return count(special()->names);
    return variable->levels ? count(variable->levels->labels) - (contrasts ? 1 : 0) : variable->width;
  }

  std::string name(Index column) const {
    if (special() != nullptr) return variable->label + special()->names[column];
    if (variable->levels)
      return fmt::format("{}[{}]", variable->label, variable->levels->labels[column + (contrasts ? 1 : 0)]);
    return variable->width == 1 ? variable->label : fmt::format("{}[{}]", variable->label, column + 1);
  }
};

struct CodedTerm {
  std::vector<Coding> codings;  // Empty for the intercept.
  Index first = 0;              // Its first column, before the columns are repeated by outcome.
};

/// A factor takes contrasts if the rest of its term lies within an earlier term (Chambers and Hastie 1992, §2.4.1).
bool rest_is_marginal(const Formula& formula, Index term, Index variable) {
  Interaction rest = formula.fixed[term];
  std::erase(rest, variable);
  return rest.empty() || std::any_of(formula.fixed.begin(), formula.fixed.begin() + term,
                                     [&](const Interaction& earlier) { return std::ranges::includes(earlier, rest); });
}

std::vector<CodedTerm> coded_terms(const Formula& formula, const std::vector<Variable>& variables) {
  std::vector<CodedTerm> terms;
  bool constant_spanned = formula.intercept;
  for (Index term = 0; term < count(formula.fixed); ++term) {
    CodedTerm& coded = terms.emplace_back();
    for (const Index place : formula.fixed[term]) {
      Coding& coding = coded.codings.emplace_back(Coding{&variables[place]});
      if (!coding.variable->levels) continue;
      coding.contrasts = constant_spanned && rest_is_marginal(formula, term, place);
      constant_spanned = true;
    }
  }
  return terms;
}

void note_baselines(const std::vector<CodedTerm>& terms, Design& design) {
  std::unordered_set<const Variable*> seen;
  for (const CodedTerm& term : terms) {
    for (const auto& [variable, contrasts] : term.codings) {
      if (!contrasts || !seen.insert(variable).second) continue;
      const std::vector<std::string>& labels = variable->levels->labels;
      if (labels.size() == 1) {
        throw InputError(fmt::format("`{}` is `{}` in every row, so it has no effect to estimate; drop it",
                                     variable->label, labels[0]));
      }
      const std::string& kind = variable->contrasts.kind;
      design.notes.push_back(fmt::format("`{}` is a factor with {} levels; {}", variable->label, labels.size(),
                                         kind.empty()
                                             ? fmt::format("its baseline is `{}`", labels[0])
                                             : fmt::format("it has {} contrasts over {}", kind, listed(labels))));
      if (auto text = look_alike_warning(variable->label, *variable->levels))
        design.warnings.push_back(std::move(*text));
    }
  }
}

bool has_covariate_of(const Formula& formula, const std::string& column) {
  return std::ranges::any_of(formula.fixed, [&](const Interaction& term) {
    return std::ranges::any_of(term, [&](Index place) { return contains(names_in(formula.variables[place]), column); });
  });
}

/// The first variable's columns vary fastest.
void name_columns(const CodedTerm& term, Design& design) {
  double columns = 1;
  std::string label = term.codings.empty() ? "intercept" : "";
  for (const Coding& coding : term.codings) {
    columns *= coding.columns();
    label += (label.empty() ? "" : ":") + coding.variable->label;
  }
  if (count(design.coefficients) + columns * design.copies() > most_coefficients) {
    throw InputError(fmt::format("`{}` takes the model past {} coefficients; for a factor with many levels, use iid()",
                                 label, most_coefficients));
  }
  for (Index column = 0; column < columns; ++column) {
    std::string stem = term.codings.empty() ? label : "";
    Index rest = column;
    for (const Coding& coding : term.codings) {
      stem += (stem.empty() ? "" : ":") + coding.name(rest % coding.columns());
      rest /= coding.columns();
    }
    for (Index outcome = 0; outcome < design.copies(); ++outcome) {
      const std::string name = design.outcomes.empty() ? stem : fmt::format("{}[{}]", stem, design.outcomes[outcome]);
      design.coefficients.push_back({name, stem, label, outcome, term.codings.empty()});
    }
  }
}

/// Appends one row's products of the given variables, in increasing columns, to the matrix.
struct RowFiller {
  SparseMatrix& matrix;
  Index row = 0;
  Index outcome = 0;
  Index copies = 1;

  void fill(std::span<const Coding> codings, Index first, Index within, double product) const {
    if (product == 0) return;
    if (codings.empty()) {
      matrix.add((first + within) * copies + outcome, product);
      return;
    }
    const Coding& coding = codings.back();
    const auto rest = codings.first(codings.size() - 1);
    const Variable& variable = *coding.variable;
    within *= coding.columns();
    if (const Contrasts* special = coding.special()) {
      for (Index k = 0; k < coding.columns(); ++k) {
        fill(rest, first, within + k, product * special->at(variable.levels->of_row[row], k));
      }
      return;
    }
    if (variable.levels) {
      const Index column = variable.levels->of_row[row] - (coding.contrasts ? 1 : 0);
      if (column >= 0) fill(rest, first, within + column, product);
      return;
    }
    const double* numbers = &variable.numbers[static_cast<std::size_t>(row) * variable.width];
    for (Index k = 0; k < variable.width; ++k) fill(rest, first, within + k, product * numbers[k]);
  }
};

void fill_matrix(const std::vector<CodedTerm>& terms, Index rows, Design& design) {
  double per_row = 0;
  for (const CodedTerm& term : terms) {
    double entries = 1;
    for (const Coding& coding : term.codings)
      entries *= coding.special() != nullptr ? coding.columns() : coding.variable->width;
    per_row += entries;
  }
  constexpr double most_entries = 1e9;
  if (per_row * rows > most_entries) {
    throw InputError(fmt::format("{} rows by {} covariates is more than the limit of a billion values", rows, per_row));
  }
  SparseMatrix& matrix = design.matrix;
  matrix.columns = count(design.coefficients);
  matrix.column.reserve(static_cast<std::size_t>(per_row * rows));
  matrix.value.reserve(matrix.column.capacity());
  for (Index row = 0; row < rows; ++row) {
    const RowFiller filler{matrix, row, design.outcomes.empty() ? 0 : design.outcome_of_row[row], design.copies()};
    for (const CodedTerm& term : terms) filler.fill(term.codings, term.first, 0, 1);
    matrix.end_row();
  }
}

}  // namespace

Design build_design(const Formula& formula, const Table& data, const std::optional<OutcomeLevels>& outcomes,
                    bool omit_intercept, const std::function<Variable(const Expression&, const Table&)>& evaluate) {
  std::vector<Variable> variables(formula.variables.size());
  for (const Interaction& term : formula.fixed) {
    for (const Index place : term) {
      if (variables[place].label.empty()) variables[place] = evaluate(formula.variables[place], data);
    }
  }
  Design design;
  if (outcomes && !has_covariate_of(formula, outcomes->column)) {
    design.outcomes = outcomes->levels.labels;
    design.outcome_of_row = outcomes->levels.of_row;
  }
  std::vector<CodedTerm> terms = coded_terms(formula, variables);
  if (formula.intercept && !omit_intercept) terms.insert(terms.begin(), CodedTerm{});
  note_baselines(terms, design);
  for (CodedTerm& term : terms) {
    term.first = count(design.coefficients) / design.copies();
    name_columns(term, design);
  }
  fill_matrix(terms, static_cast<Index>(data.rows()), design);

  for (Variable& variable : variables) variable.numbers = {};
  for (const CodedTerm& term : terms) {
    if (term.codings.size() != 1 || !term.codings[0].variable->basis) continue;
    design.smooths.push_back({*term.codings[0].variable, term.first * design.copies()});
  }
  return design;
}

void append_covariates(Design& design, const std::vector<Variable>& covariates) {
  if (covariates.empty()) return;
  SparseMatrix added;
  const Index first = count(design.coefficients);
  for (Index row = 0; row < design.matrix.rows(); ++row) {
    for (Index k = 0; k < count(covariates); ++k) {
      const Index outcome = design.outcomes.empty() ? 0 : design.outcome_of_row[row];
      if (covariates[k].numbers[row] != 0) added.add(first + k * design.copies() + outcome, covariates[k].numbers[row]);
    }
    added.end_row();
  }
  for (const Variable& covariate : covariates) name_columns({{Coding{&covariate}}}, design);
  added.columns = count(design.coefficients);
  design.matrix = sum_of(design.matrix, added);
}

}  // namespace lapwing::model
