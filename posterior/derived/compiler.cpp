#include "posterior/derived/compiler.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/strings.hpp"
#include "core/text.hpp"
#include "formula/evaluate.hpp"
#include "model/build.hpp"
#include "posterior/derived/algebra.hpp"
#include "posterior/derived/survival.hpp"
#include "posterior/derived/syntax.hpp"

namespace lapwing::posterior {
namespace {

using core::count;
using core::Index;
using core::Vector;
using formula::Expression;

template <class Range>
Index place_among(const Range& names, const std::string& name) {
  const auto found = std::ranges::find(names, name);
  return found == names.end() ? -1 : static_cast<Index>(found - names.begin());
}

bool is_rate(const Expression& node) {
  return node.is_call("average") || node.is_call("standardised") || node.is_call("standardized");
}

/// Whether it only puts brackets around its first argument, or selects its rows.
bool is_wrapping(const Expression& node) {
  return !node.arguments.empty() && (node.is_operation("(", 1) || node.is_call(selection));
}

/// The constant c if the expression is c × a rate; otherwise NaN.
double multiple_of_rate(const Expression& node) {
  if (is_rate(node)) return 1;
  if (is_wrapping(node)) return multiple_of_rate(node.arguments[0]);
  if (!node.is_operation("*")) return core::not_a_number;
  const bool is_first = node.arguments[0].kind == Expression::Kind::number;
  return core::parse_number(node.arguments[is_first ? 0 : 1].word).value_or(core::not_a_number) *
         multiple_of_rate(node.arguments[is_first ? 1 : 0]);
}

/// Whether it is a rate, or a sum or difference of rates, without any number.
bool is_bare_rate(const Expression& node) {
  if (is_wrapping(node)) return is_bare_rate(node.arguments[0]);
  return is_rate(node) ||
         ((node.is_operation("+") || node.is_operation("-")) && std::ranges::all_of(node.arguments, is_bare_rate));
}

Definition definition_of(const std::string& text, double per) {
  Definition given = parse_definition(text);
  if (per == 1 || !is_bare_rate(given.expression)) return given;
  const std::string rate = given.text.substr(0, given.expression_length);
  const bool is_sum = given.expression.kind == Expression::Kind::operation;
  return parse_definition(fmt::format("{} = {} * {}{}", given.name, core::number_text(per),
                                      is_sum ? '(' + rate + ')' : rate, given.text.substr(rate.size())));
}

void collect_columns(const Expression& node, std::vector<std::string>& names) {
  for (const Expression& argument : node.arguments) {
    if (node.is_call(selection) && !argument.keyword.empty()) names.push_back(argument.keyword);
    if (is_aggregate(node) && argument.kind == Expression::Kind::name && !is_change(node, argument))
      names.push_back(argument.word);
    collect_columns(argument, names);
  }
}

/// As in a formula, a name may differ from its column's in letter case, and `by` may hold an expression.
Table with_columns_of(const Definition& definition, Table data, std::vector<std::string>& notes) {
  std::vector<std::string> names = definition.by;
  collect_columns(definition.expression, names);
  for (const std::string& name : names) {
    const auto is_alike = [&](const Column& column) {
      return core::lower_case(column.name()) == core::lower_case(name);
    };
    if (data.find(name) != nullptr || std::ranges::count_if(data.columns(), is_alike) != 1) continue;
    const Column column = *std::ranges::find_if(data.columns(), is_alike);
    notes.push_back(fmt::format("there is no column `{}`, so `{}` is used", name, column.name()));
    data.set(column.renamed(name));
  }
  for (const std::string& name : definition.by) {
    if (data.find(name) != nullptr || name.find_first_of("(<>=%") == std::string::npos) continue;
    const formula::Levels levels = formula::factor_of(formula::parse_expression(name), data);
    std::vector<std::string> cells;
    for (const Index level : levels.of_row) cells.push_back(level < 0 ? "" : levels.labels[level]);
    data.set(Column::factor(name, std::move(cells), levels.labels));
  }
  return data;
}

/// Runs `work`, and puts the quantity before the message of any InputError.
template <class Work>
void about_quantity(const std::string& text, const Work& work) {
  try {
    work();
  } catch (const InputError& error) {
    throw InputError(fmt::format("cannot derive `{}`: {}", text, error.what()));
  }
}

}  // namespace

Node Compiler::of_level(const std::string& name, const core::SparseMatrix& map, const std::vector<Index>& level_of_row,
                        const Conditions& conditions) const {
  core::SparseMatrix choice{.columns = map.rows()};
  for (const std::vector<Index>& rows : groups.members(conditions)) {
    const Index level = level_of_row[rows[0]];
    const auto other = std::ranges::find_if(rows, [&](Index row) { return level_of_row[row] != level; });
    if (other != rows.end()) {
      throw InputError(
          fmt::format("`{}` varies among the rows{}, as between {} and {}; add the columns that it varies with to `by`",
                      name, groups.where(choice.rows(), conditions), data.where(rows[0]), data.where(*other)));
    }
    choice.add(level, 1);
    choice.end_row();
  }
  return {.map = product_of(choice, map), .constants = Vector(groups.size())};
}

std::optional<Node> Compiler::named(const std::string& name, const Table& rows, const Conditions& conditions) const {
  const core::Problem& problem = model.problem();
  const auto everywhere = [&](const core::SparseMatrix& map, Index row) {
    return of_level(name, map, std::vector<Index>(data.rows(), row), conditions);
  };
  const core::SparseMatrix& coefficients = program.problem().coefficients;
  if (const Index k = place_among(problem.coefficient_names, name); k >= 0) return everywhere(coefficients, k);
  if (!problem.outcome_column.empty()) {
    std::vector<Index> own;
    for (std::size_t row = 0; row < rows.rows() && (row == 0 || own[0] >= 0); ++row) {
      own.push_back(
          place_among(problem.coefficient_names, fmt::format("{}[{}]", name, rows[problem.outcome_column].text(row))));
    }
    if (std::ranges::min(own) >= 0) return of_level(name, coefficients, own, conditions);
  }
  for (Index k = 0; k < count(program.parameters); ++k) {
    if (program.parameters[k].name != name) continue;
    program.reads_parameters = true;
    return everywhere({program.variables(), {0, 1}, {program.first_parameter() + k}, {1}}, 0);
  }
  for (const core::Hyperparameter& each : problem.hyperparameters) {
    for (const int power : {1, 2, -2}) {
      if (!each.fixed || (power != 1 && !each.is_sd) || each.name_of(power) != name) continue;
      return constant_node(Vector(groups.size(), std::pow(*each.fixed, power)));
    }
  }
  for (Index k = 0, t = 0; k < count(problem.effects); ++k) {
    while (t + 1 < count(problem.terms) && problem.terms[t + 1].first_effect <= k) ++t;
    const core::Effect& effect = problem.effects[k];
    const bool is_level = name.starts_with(effect.name + '[') && name.find(']') + 1 == name.size();
    const auto is_named = [&](const std::string& level) { return name == fmt::format("{}[{}]", effect.name, level); };
    // A level may itself hold a bracket, as `(1,5]` does.
    const bool has_level =
        is_level || (name.starts_with(effect.name + '[') && std::ranges::any_of(effect.levels, is_named));
    if (name != effect.name && !has_level) continue;
    if (effect.weight)
      throw InputError(fmt::format(
          "`{}` is not a field of its own; write it from its term, its common part and their weight", name));
    if (has_level) {
      const std::string label = name.substr(effect.name.size() + 1, name.size() - effect.name.size() - 2);
      if (const Index level = place_among(effect.levels, label); level >= 0) return everywhere(effect.map, level);
      throw InputError(
          fmt::format("`{}` has no level `{}`; it has {}", effect.name, label, core::listed(effect.levels, 5)));
    }
    if (effect.levels.size() == 1) return everywhere(effect.map, 0);
    // A part may run over the term's outer index alone.
    std::vector<Index> levels = model::levels_in(problem.terms[t], rows);
    const std::vector<std::string>& whole = problem.effects[problem.terms[t].first_effect].levels;
    for (Index& level : levels) {
      const std::string label = whole[level] + ':';
      level /= std::max(count(whole) / count(effect.levels), 1);
      if (level >= count(effect.levels) || !label.starts_with(effect.levels[level] + ':'))
        throw InputError(
            fmt::format("`{0}` has no value for each row; name a level, as in `{0}[{1}]`", name, effect.levels[0]));
    }
    return of_level(name, effect.map, levels, conditions);
  }
  return {};
}

void Compiler::refuse_name(const std::string& name) const {
  std::vector<std::string> names;
  for (const core::Effect& effect : model.problem().effects) names.push_back(effect.name);
  for (const mcmc::Parameter& each : mcmc::parameters_of(model.problem())) {
    if (each.power == 1) names.push_back(each.name);
  }
  throw InputError(fmt::format("the model has no parameter or term `{}`{}; it has {}", name,
                               data.find(name) != nullptr ? fmt::format(" (observed({}) sums that column)", name) : "",
                               core::listed(names, 20)));
}

Node Compiler::compile(const Expression& node, const Conditions& conditions) const {
  if (node.kind == Expression::Kind::number)
    return constant_node(Vector(groups.size(), core::parse_number(node.word).value_or(0)));
  if (is_aggregate(node)) return aggregate(node, conditions);
  if (node.is_call(selection) && !node.arguments.empty()) {
    Conditions narrower = conditions;
    const auto own = std::span(node.arguments).subspan(1);
    std::erase_if(narrower, [&](const Condition& outer) {
      return std::ranges::count(own, outer.column, &Expression::keyword) > 0;
    });
    for (const Expression& value : own) {
      const std::string sign = value.word.substr(0, value.word.find(' '));
      if (!core::is_one_of(sign, {"=", "!=", "<", "<=", ">", ">="}) || sign == value.word)
        throw InputError("select rows with square brackets, as in `average()[sex=female]`");
      narrower.push_back({value.keyword, value.word.substr(sign.size() + 1), sign});
    }
    return compile(node.arguments[0], narrower);
  }
  // A coefficient's name may be an expression, as `log(x)` and `a:b` are.
  const std::string label = node.kind == Expression::Kind::text ? node.word : formula::label_of(node);
  if (auto found = named(label, data, conditions)) return *std::move(found);
  if (node.arguments.empty() && node.kind != Expression::Kind::call) refuse_name(label);
  if (node.word == "(" || node.is_operation("+", 1)) return compile(node.arguments[0], conditions);
  if (std::ranges::all_of(node.arguments, [&](const Expression& each) { return is_change(node, each); })) {
    if (auto found = named(node.word, scenarios.changed(node, data), conditions)) return *std::move(found);
  }

  std::vector<Node> parts;
  if (node.is_operation("-", 1)) parts.push_back(constant_node(Vector(groups.size())));
  const std::vector<Node> trial(parts.size() + node.arguments.size(), constant_node({}));
  if (!applied(node.word, trial)) {
    if (node.word == ":") refuse_name(label);
    throw InputError(
        fmt::format("`{}` has no meaning here; there are average(), total(), predicted(), observed(), standardised(), "
                    "life_expectancy(), survival(), arithmetic, and exp(), log() and the like",
                    formula::source_of(node)));
  }
  for (const Expression& argument : node.arguments) parts.push_back(compile(argument, conditions));
  return applied(node.word, std::move(parts)).value_or(Node());
}

Program compile_derived(const Model& model, const DeriveOptions& options, double per) {
  const Table fitted = model.data().select(model::rows_in_use(model.problem()));
  Scenarios scenarios(model);
  std::vector<Definition> definitions;
  std::vector<Table> tables;
  std::vector<std::string> notes;
  for (const std::string& text : options.quantities) {
    about_quantity(text, [&] {
      const Definition definition = definition_of(text, per);
      for (const Definition& earlier : definitions) {
        if (core::lower_case(earlier.name) == core::lower_case(definition.name))
          throw InputError("an earlier quantity has that name");
      }
      if (definition.in_new_rows && options.new_rows.rows() == 0)
        throw InputError("there are no new rows; give them with the option `predict`, or in R and Python as `newdata`");
      const Table rows =
          definition.in_new_rows ? model::with_names_as_in(model.formula(), options.new_rows, model.options()) : fitted;
      tables.push_back(with_columns_of(definition, rows, notes));
      scenarios.collect(definitions.emplace_back(definition).expression, tables.back(), definition.in_new_rows);
    });
  }
  Program program(model, scenarios.rows());
  program.notes.insert(program.notes.end(), notes.begin(), notes.end());
  for (Index k = 0; k < count(definitions); ++k) {
    about_quantity(options.quantities[k], [&] {
      const Definition& definition = definitions[k];
      const Groups groups(tables[k], definition.by);
      const Compiler compiler{model, tables[k], definition.in_new_rows, options, scenarios, groups, program};
      DerivedQuantity quantity{definition.name,
                               definition.text,
                               groups.labels(),
                               groups.ordered_columns(),
                               groups.size(),
                               {},
                               multiple_of_rate(definition.expression),
                               definition.in_new_rows};
      compile_over_times(
          model.problem(), definition.expression, [&](const Expression& node) { return compiler.compile(node, {}); },
          quantity);
      program.quantities.push_back(std::move(quantity));
    });
  }
  return program;
}

}  // namespace lapwing::posterior
