#include <fmt/core.h>

#include <algorithm>

#include "core/strings.hpp"
#include "formula/formula.hpp"
#include "model/build.hpp"
#include "model/complete_rows.hpp"
#include "model/terms/term.hpp"

namespace lapwing::model {
namespace {

/// Leaves out options such as `name = area` and `raw = T`, whose values are not columns.
void collect_column_names(const Expression& node, std::vector<std::string>& names) {
  const bool is_name = node.kind == Expression::Kind::name;
  if (is_name && is_one_of(node.keyword, {"", "by", "group", "replicate"}) && node.word != "pi")
    names.push_back(node.word);
  for (const Expression& argument : node.arguments) collect_column_names(argument, names);
}

}  // namespace

std::string with_dot_expanded(const std::string& formula, Table& data, const ModelOptions& options) {
  const auto is_among = [](const std::string& name, const std::vector<std::string>& names) {
    return std::ranges::count(names, lower_case(name), [](const std::string& each) { return lower_case(each); }) > 0;
  };
  const Expression whole = parse_expression(formula);
  if (!whole.is_operation("~")) return formula;
  const std::vector<std::string> responses = names_in(whole.arguments[0]);
  std::vector<std::string> columns;
  for (const Column& column : data.columns()) {
    if (!is_among(column.name(), responses)) columns.push_back(column.name());
  }
  const auto expanded = with_dot_as(formula, columns);
  if (!expanded) return formula;

  const Formula parsed = parse_formula(*expanded, term_names());
  std::vector<std::string> others = {options.trials};
  for (const Expression& offset : parsed.offsets) append(others, names_in(offset));
  for (const Expression& term : parsed.latent) {
    if (!term.arguments.empty()) append(others, names_in(term.arguments[0]));
  }
  for (const Interaction& term : parsed.fixed) {
    const Expression& variable = parsed.variables[term[0]];
    if (term.size() > 1 || variable.kind != Expression::Kind::name || !is_among(variable.word, others)) continue;
    data.add_warning(fmt::format("as in R, `.` makes a covariate of `{0}` too; to leave it out, write `. - {0}`",
                                 source_of(variable)));
  }
  return *expanded;
}

Table with_names_as_in(const std::string& formula, Table data, const ModelOptions& options) {
  data = with_lookup(std::move(data), options.lookup);
  std::vector<std::string> names;
  collect_column_names(parse_expression(formula), names);
  append(names, option_columns(options));
  const std::vector<Column> given = data.columns();
  for (const std::string& name : names) {
    if (data.find(name) != nullptr || options.borders.find(name) != nullptr) continue;
    const auto alike = [&](const Column& column) { return lower_case(column.name()) == lower_case(name); };
    if (std::ranges::count_if(given, alike) != 1) continue;
    const Column& column = *std::ranges::find_if(given, alike);
    // Where the formula uses both spellings, it means two columns.
    if (std::ranges::count(names, column.name()) > 0) continue;
    data.set(column.renamed(name));
    data.add_note(fmt::format("there is no column `{}`, so `{}` is used", name, column.name()));
  }
  return data;
}

}  // namespace lapwing::model
