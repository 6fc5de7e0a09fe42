#include "posterior/derived/compiler.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/strings.hpp"
#include "core/text.hpp"
#include "posterior/derived/algebra.hpp"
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

/// The constant c if the expression is c × average(); otherwise NaN.
double multiple_of_average(const Expression& node) {
  if (node.is_call("average")) return 1;
  if (!node.is_operation("*")) return core::not_a_number;
  const bool is_first = node.arguments[0].kind == Expression::Kind::number;
  return core::parse_number(node.arguments[is_first ? 0 : 1].word).value_or(core::not_a_number) *
         multiple_of_average(node.arguments[is_first ? 1 : 0]);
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
    const bool is_level = name.starts_with(effect.name + '[') && name.ends_with(']');
    if (name != effect.name && !is_level) continue;
    if (effect.weight)
      throw InputError(fmt::format(
          "`{}` is not a field of its own; write it from its term, its common part and their weight", name));
    if (is_level) {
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
    for (const Expression& value : std::span(node.arguments).subspan(1)) {
      std::erase_if(narrower, [&](const auto& condition) { return condition.first == value.keyword; });
      narrower.emplace_back(value.keyword, value.word);
    }
    return compile(node.arguments[0], narrower);
  }
  // A coefficient's name may be an expression, as `log(x)` and `a:b` are.
  const std::string label = node.kind == Expression::Kind::text ? node.word : formula::label_of(node);
  if (auto found = named(label, data, conditions)) return *std::move(found);
  if (node.arguments.empty() && node.kind != Expression::Kind::call) refuse_name(label);
  if (node.word == "(" || node.is_operation("+", 1)) return compile(node.arguments[0], conditions);
  if (std::ranges::all_of(node.arguments, [&](const Expression& each) { return is_change(node, each); })) {
    if (auto found = named(node.word, scenarios.changed(node), conditions)) return *std::move(found);
  }

  std::vector<Node> parts;
  if (node.is_operation("-", 1)) parts.push_back(constant_node(Vector(groups.size())));
  const std::vector<Node> trial(parts.size() + node.arguments.size(), constant_node({}));
  if (!applied(node.word, trial)) {
    if (node.word == ":") refuse_name(label);
    throw InputError(
        fmt::format("`{}` has no meaning here; there are average(), total(), predicted(), observed(), standardised(), "
                    "life_expectancy(), arithmetic, and exp(), log() and the like",
                    formula::source_of(node)));
  }
  for (const Expression& argument : node.arguments) parts.push_back(compile(argument, conditions));
  return applied(node.word, std::move(parts)).value_or(Node());
}

Program compile_derived(const Model& model, const DeriveOptions& options) {
  const Table data = model.data().select(model::rows_in_use(model.problem()));
  Scenarios scenarios(model, data);
  std::vector<Definition> definitions;
  for (const std::string& text : options.quantities) {
    about_quantity(text, [&] {
      const Definition definition = parse_definition(text);
      for (const Definition& earlier : definitions) {
        if (core::lower_case(earlier.name) == core::lower_case(definition.name))
          throw InputError("an earlier quantity has that name");
      }
      scenarios.collect(definitions.emplace_back(definition).expression);
    });
  }
  Program program(model, scenarios.rows());
  for (Index k = 0; k < count(definitions); ++k) {
    about_quantity(options.quantities[k], [&] {
      const Definition& definition = definitions[k];
      const Groups groups(data, definition.by);
      program.quantities.push_back(
          {definition.name, definition.text, groups.labels(), groups.ordered_columns(), groups.size(),
           Compiler{model, data, options, scenarios, groups, program}.compile(definition.expression, {}),
           multiple_of_average(definition.expression)});
    });
  }
  return program;
}

}  // namespace lapwing::posterior
