#include "model/new_rows/new_rows.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/join.hpp"
#include "model/build.hpp"
#include "model/complete_rows.hpp"
#include "model/new_rows/covariates.hpp"
#include "model/new_rows/placement.hpp"
#include "model/observations.hpp"
#include "model/terms/term.hpp"

namespace lapwing::model {
namespace {

/// The new rows first, so that a message, which can only be about them, counts them rightly.
Table new_then_fitted(const Model& model, const Table& rows, const Table& fitted) {
  std::vector<std::string> names = names_in(parse_expression(model.formula()));
  for (const Column& column : model.problem().index_columns.columns()) names.push_back(column.name());
  append(names, option_columns(model.options()));
  const Column empty("", Vector(rows.rows(), not_a_number));
  Table all;
  for (const Column& column : fitted.columns()) {
    if (std::ranges::count(names, column.name()) == 0) continue;
    const Column* given = rows.find(column.name());
    all.set(stacked(given != nullptr ? *given : empty, column));
  }
  all.set_source(rows.source());
  return all;
}

void set_likelihood(Formula formula, const Model& model, const Table& all, const Table& fitted, NewRows& added) {
  formula.response = frozen(formula.response, fitted);
  for (Expression& offset : formula.offsets) offset = frozen(offset, fitted);
  Responses responses = read_observations(formula, all, model.options()).responses;
  if (model.problem().compound) {  // A row's own site then tells nothing of its response.
    responses.hide();
    std::ranges::fill(responses.known[0], not_a_number);
  }
  std::vector<Index> order(added.data.rows());
  std::iota(order.begin(), order.end(), 0);
  for (const Index row : order) {
    const auto lacks = [&](const Vector& values) { return std::isnan(values[row]); };
    if (lacks(responses.offset) || std::ranges::any_of(responses.known, lacks)) responses.run[row] = Run::unobserved;
  }
  std::ranges::stable_sort(order, {}, [&](Index row) { return responses.run[row]; });
  added.likelihood = model.problem().likelihood.of_sites({});
  set_sites(responses, order, added.likelihood);
  added.site_of_row.resize(order.size());
  for (Index site = 0; site < count(order); ++site) added.site_of_row[order[site]] = site;
}

/// Puts blocks before that of the coefficients.
void insert_blocks(const std::vector<Block>& blocks, Problem& problem) {
  const Index start = problem.blocks.back().start;
  const Index added = blocks.empty() ? 0 : blocks.back().start + blocks.back().size() - start;
  for (SparseMatrix* map : {&problem.design, &problem.coefficients}) {
    for (Index& column : map->column) column += column >= start ? added : 0;
    map->columns += added;
  }
  problem.prior_mean.insert(problem.prior_mean.begin() + start, added, 0);
  problem.blocks.back().start += added;
  problem.blocks.insert(problem.blocks.end() - 1, blocks.begin(), blocks.end());
}

}  // namespace

std::vector<std::size_t> rows_in_use(const Problem& problem) {
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < problem.site_of_row.size(); ++row) {
    if (problem.site_of_row[row] >= 0) rows.push_back(row);
  }
  return rows;
}

Column stacked(const Column& top, const Column& bottom) {
  if (!top.has_text() && !bottom.has_text()) {
    Vector numbers(top.numbers().begin(), top.numbers().end());
    numbers.insert(numbers.end(), bottom.numbers().begin(), bottom.numbers().end());
    return {bottom.name(), std::move(numbers)};
  }
  std::vector<std::string> cells;
  for (const Column* part : {&top, &bottom}) {
    for (std::size_t row = 0; row < part->size(); ++row) cells.push_back(part->text(row));
  }
  if (!bottom.is_factor()) return {bottom.name(), std::move(cells)};
  std::vector<std::string> levels = bottom.levels();
  for (std::size_t row = 0; row < top.size() && !levels.empty(); ++row) {
    if (!cells[row].empty() && std::ranges::count(levels, cells[row]) == 0) levels.push_back(cells[row]);
  }
  return Column::factor(bottom.name(), std::move(cells), std::move(levels));
}

NewRows new_rows(const Model& model, const Table& rows) {
  const Problem& original = model.problem();
  NewRows added{.problem = original};
  added.problem.effects.clear();
  added.problem.curves.clear();
  if (rows.rows() == 0) return added;
  if (original.compound && !original.survival) {
    throw InputError(
        "a multinomial, or a hurdle with the option `zero`, cannot be carried to other rows; add them to the data, "
        "with empty responses");
  }

  const auto size = static_cast<Index>(rows.rows());
  const Formula formula = parse_formula(model.formula(), term_names());
  added.data = with_names_as_in(model.formula(), rows, model.options());
  const Table fitted = model.data().select(rows_in_use(original));
  const Table all = new_then_fitted(model, added.data, fitted);
  const SparseMatrix covariates = design_as_fitted(formula, original, all, fitted);
  if (covariates.columns < count(original.coefficient_names)) {
    throw InputError(
        fmt::format("`{}` is worked out from all the rows at once; to predict others, fit again with them "
                    "added and their responses empty",
                    original.coefficient_names.back()));
  }
  Placement placement(original, all, size, fitted);
  set_likelihood(formula, model, all, fitted, added);
  if (original.clusters) {
    added.cluster_areas = join_ids(added.data, original.area_column, original.clusters->areas, "the graph");
  }

  Problem& problem = added.problem;
  insert_blocks(placement.blocks, problem);
  std::vector<Entry> entries = std::move(placement.on_field);
  for (const auto& [row, column, value] : placement.on_carried) {
    entries.push_back({row, problem.latent_size() + column, value});
  }
  const SparseMatrix& coefficients = problem.coefficients;
  for (Index row = 0; row < size; ++row) {
    for (Index e = covariates.start[row]; e < covariates.start[row + 1]; ++e) {
      for (Index f = coefficients.start[covariates.column[e]]; f < coefficients.start[covariates.column[e] + 1]; ++f) {
        entries.push_back({row, coefficients.column[f], covariates.value[e] * coefficients.value[f]});
      }
    }
  }
  added.predictors = SparseMatrix::from_entries(size, problem.latent_size() + placement.carried, entries);
  added.carried = placement.carried;
  added.carry = placement.carry();
  carry_to_locations(std::move(placement.kriged), original, added);
  added.notes = std::move(placement.notes);
  added.warnings = std::move(placement.warnings);
  return added;
}

}  // namespace lapwing::model
