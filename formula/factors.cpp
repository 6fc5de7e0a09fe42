#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "core/text.hpp"
#include "formula/cells.hpp"
#include "formula/evaluate.hpp"
#include "formula/levels.hpp"

namespace lapwing::formula {
namespace {

bool is_wrapper(const Expression& node) {
  return node.is_operation("(", 1) || (node.is_call("I") && node.arguments.size() == 1);
}
bool makes_factor(const Expression& node) { return node.is_call("factor") || node.is_call("as.factor"); }

std::string label_given(const Expression& item) {
  return item.kind == Expression::Kind::text ? item.word : core::number_text(constant_of(item));
}

/// The labels that some row has, in the given order. `of_row` indexes `labels`, which may repeat.
Levels levels_in_use(const std::vector<Index>& of_row, const std::vector<std::string>& labels, bool keep_order) {
  std::vector<std::string> cells;
  cells.reserve(of_row.size());
  for (const Index level : of_row) cells.push_back(level < 0 ? "" : labels[level]);
  return levels_of(Column::factor("", std::move(cells), keep_order ? labels : std::vector<std::string>()));
}

/// factor(x), or factor(x, levels = c("low", "high")).
Levels declared_factor(const Expression& call, const Table& data) {
  const auto arguments = match_arguments(call, {"x", "levels"}, 1);
  Levels levels = factor_of(*arguments[0], data);
  if (arguments[1] == nullptr) return levels;
  std::vector<std::string> order;
  for (const Expression& item : items_of(*arguments[1])) order.push_back(label_given(item));
  for (const std::string& label : levels.labels) {
    if (std::ranges::find(order, label) != order.end()) continue;
    throw InputError(fmt::format("`{}` leaves out the level `{}`; list every level", source_of(call), label));
  }
  return reordered(levels, order);
}

Levels relevelled(const Expression& call, const Table& data) {
  const auto arguments = match_arguments(call, {"x", "ref"}, 2);
  const Levels levels = factor_of(*arguments[0], data);
  const std::string baseline = label_given(*arguments[1]);
  if (std::ranges::find(levels.labels, baseline) == levels.labels.end()) {
    throw InputError(fmt::format("`{}`: no row has the level `{}`; the levels are {}", source_of(call), baseline,
                                 core::listed(levels.labels)));
  }
  return reordered(levels, {baseline});
}

/// cut(x, c(0, 10, Inf)), with intervals closed on the right unless `right = FALSE`.
Levels banded(const Expression& call, const Table& data) {
  const auto arguments = match_arguments(call, {"x", "breaks", "right"}, 2);
  const bool right = arguments[2] == nullptr || flag_of(*arguments[2]);
  Vector breaks;
  for (const Expression& item : items_of(*arguments[1])) breaks.push_back(constant_of(item));
  if (breaks.size() < 2 ||
      std::ranges::adjacent_find(breaks, [](double a, double b) { return !(a < b); }) != breaks.end()) {
    throw InputError(fmt::format("`{}` needs increasing breaks, as in `cut(x, c(0, 10, Inf))`", source_of(call)));
  }
  const auto end_text = [](double at) { return std::isfinite(at) ? core::number_text(at) : at < 0 ? "-Inf" : "Inf"; };
  std::vector<std::string> labels;
  for (Index k = 1; k < count(breaks); ++k) {
    labels.push_back(
        fmt::format("{}{},{}{}", right ? '(' : '[', end_text(breaks[k - 1]), end_text(breaks[k]), right ? ']' : ')'));
  }
  std::vector<Index> bands;
  for (const double x : numbers_of(*arguments[0], data)) {
    const auto above = right ? std::ranges::lower_bound(breaks, x) : std::ranges::upper_bound(breaks, x);
    bands.push_back(std::isnan(x) || above == breaks.end() ? -1 : static_cast<Index>(above - breaks.begin()) - 1);
  }
  return levels_in_use(bands, labels, true);
}

Levels chosen_labels(const Expression& call, const Table& data) {
  const auto arguments = match_arguments(call, {"test", "yes", "no"}, 3);
  const Vector test = numbers_of(*arguments[0], data);
  Levels both = factor_of(*arguments[1], data);
  const Levels no = factor_of(*arguments[2], data);
  for (Index row = 0; row < count(test); ++row) {
    if (test[row] == 0) both.of_row[row] = no.of_row[row] < 0 ? -1 : count(both.labels) + no.of_row[row];
    if (std::isnan(test[row])) both.of_row[row] = -1;
  }
  both.labels.insert(both.labels.end(), no.labels.begin(), no.labels.end());
  return levels_in_use(both.of_row, both.labels, false);
}

}  // namespace

bool is_logical(const Expression& expression) {
  constexpr std::array signs = {"<", ">", "<=", ">=", "==", "!=", "!", "&", "&&", "|", "||", "%in%"};
  if (is_wrapper(expression)) return is_logical(expression.arguments[0]);
  return expression.kind == Expression::Kind::operation && std::ranges::find(signs, expression.word) != signs.end();
}

bool is_categorical(const Expression& expression, const Table& data) {
  if (expression.kind == Expression::Kind::name) {
    const Column* column = data.find(expression.word);
    return column != nullptr && !is_meant_as_numbers(*column);
  }
  if (is_wrapper(expression)) return is_categorical(expression.arguments[0], data);
  if (expression.is_call("ifelse")) {
    const auto arguments = match_arguments(expression, {"test", "yes", "no"}, 3);
    return is_categorical(*arguments[1], data) || is_categorical(*arguments[2], data);
  }
  return expression.kind == Expression::Kind::text || makes_factor(expression) || expression.is_call("relevel") ||
         expression.is_call("cut");
}

Levels factor_of(const Expression& expression, const Table& data) {
  if (expression.kind == Expression::Kind::text) return {{expression.word}, std::vector<Index>(data.rows())};
  if (expression.kind == Expression::Kind::name) {
    if (truth_value(expression.word) && data.find(expression.word) == nullptr) {
      return {{expression.word}, std::vector<Index>(data.rows())};
    }
    return levels_by_value(data[expression.word]);
  }
  if (is_wrapper(expression)) return factor_of(expression.arguments[0], data);
  if (makes_factor(expression)) return declared_factor(expression, data);
  if (expression.is_call("relevel")) return relevelled(expression, data);
  if (expression.is_call("cut")) return banded(expression, data);
  if (is_categorical(expression, data)) return chosen_labels(expression, data);
  Levels levels = levels_of(Column("", numbers_of(expression, data)));
  if (is_logical(expression)) {
    for (std::string& label : levels.labels) label = label == "0" ? "FALSE" : "TRUE";
  }
  return levels;
}

}  // namespace lapwing::formula
