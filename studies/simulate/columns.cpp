#include "studies/simulate/simulator.hpp"

#include "core/graph_data.hpp"
#include "formula/evaluate.hpp"
#include "model/priors/density.hpp"
#include "model/terms/term.hpp"

namespace lapwing::studies {
namespace {

using formula::Expression;

constexpr double most_generated_rows = 1e8;

struct ColumnRule {
  std::string name;
  std::string text;  ///< What follows the tilde.
};

ColumnRule column_rule(const std::string& text) {
  const std::size_t tilde = text.find('~');
  if (tilde != std::string::npos) {
    const Expression name = formula::parse_expression(text.substr(0, tilde));
    if (name.kind == Expression::Kind::name) return {name.word, text.substr(tilde + 1)};
  }
  throw InputError(fmt::format("the column `{}` is not of the form NAME ~ RULE, as in `x ~ normal(0, 1)`", text));
}

/// The arguments of each() or one_of(): words, numbers, and ranges such as 1:10.
std::vector<std::string> choices_of(const Expression& call) {
  std::vector<std::string> choices;
  for (const Expression& item : call.arguments) {
    if (item.is_operation(":")) {
      const double first = formula::constant_of(item.arguments[0]);
      const double steps = formula::constant_of(item.arguments[1]) - first;
      if (!(steps >= 0 && steps <= 1e6)) throw InputError("a range must rise, by a million at most");
      for (int step = 0; step <= steps; ++step) choices.push_back(number_text(first + step));
    } else {
      choices.push_back(item.arguments.empty() ? item.word : number_text(formula::constant_of(item)));
    }
  }
  if (choices.empty()) throw InputError(fmt::format("it has no values; write them as in `{}(1:10)`", call.word));
  return choices;
}

class ColumnMaker {
 public:
  ColumnMaker(Table table, Random& random)
      : table_(std::move(table)), rows_(table_.columns().empty() ? 1 : table_.rows()), random_(random) {}

  void add(const ColumnRule& rule) {
    if (table_.find(rule.name) != nullptr) {
      throw InputError(fmt::format("there is a column `{}` already; give the new one another name", rule.name));
    }
    try {
      const Column column = make(rule.name, formula::parse_expression(rule.text));
      table_.set(column);
    } catch (const InputError& error) {
      throw InputError(fmt::format("the column `{} ~{}`: {}", rule.name, rule.text, error.what()));
    }
  }

  void add_by_default(const std::vector<std::string>& names, const std::string& rule) {
    for (const std::string& name : names) {
      if (table_.find(name) != nullptr) continue;
      add({name, rule});
      table_.add_note(fmt::format("the column `{} ~ {}` was made by default", name, rule));
    }
  }

  const Table& table() const { return table_; }

 private:
  Column make(const std::string& name, const Expression& rule) {
    if (rule.is_call("each")) return crossed(name, choices_of(rule));
    if (rule.is_call("one_of")) {
      const std::vector<std::string> choices = choices_of(rule);
      std::vector<std::string> cells(rows_);
      for (std::string& cell : cells) cell = choices[random_.below(count(choices))];
      return {name, std::move(cells)};
    }
    if (rule.kind != Expression::Kind::call) return {name, Vector(rows_, formula::constant_of(rule))};
    const model::Density density = model::density_of(model::prior_call(rule));
    if (!density.with_below) throw InputError("an improper distribution cannot be drawn from; choose another");
    Vector values(rows_);
    for (double& value : values) value = density.with_below(random_.uniform());
    return {name, std::move(values)};
  }

  /// Repeats each row of the table for each choice, and returns the column of those choices.
  Column crossed(const std::string& name, const std::vector<std::string>& choices) {
    if (static_cast<double>(rows_ * choices.size()) > most_generated_rows) {
      throw InputError("it would make over a hundred million rows; give fewer values");
    }
    std::vector<std::size_t> origins;
    std::vector<std::string> cells;
    for (std::size_t row = 0; row < rows_; ++row) {
      origins.insert(origins.end(), choices.size(), row);
      cells.insert(cells.end(), choices.begin(), choices.end());
    }
    if (!table_.columns().empty()) table_ = table_.select(origins);
    rows_ = origins.size();
    return {name, std::move(cells)};
  }

  Table table_;
  std::size_t rows_;
  Random& random_;
};

/// The columns that latent terms are indexed by, and that no rule makes.
std::vector<std::string> unmade_indices(const formula::Formula& formula, const std::vector<ColumnRule>& rules) {
  std::vector<std::string> names;
  for (const Expression& term : formula.latent) {
    for (const Expression& argument : model::indices_of(term)) {
      for (const std::string& name : formula::names_in(argument)) {
        if (!contains(rules, name, &ColumnRule::name)) add_once(names, name);
      }
    }
  }
  return names;
}

/// A row for each area, with its id in the one column that the latent terms still lack.
Table table_of_areas(const Scenario& scenario, const formula::Formula& formula, const std::vector<ColumnRule>& rules) {
  const Graph& graph = scenario.graph;
  if (graph.size() == 0) {
    if (!rules.empty() && formula::parse_expression(rules.front().text).is_call("each")) return {};
    throw InputError("there are no rows to simulate; give data, a graph, or a first column such as `i ~ each(1:100)`");
  }
  std::vector<std::string> indices = unmade_indices(formula, rules);
  std::erase_if(indices, [&](const std::string& name) { return scenario.model.borders.find(name) != nullptr; });
  if (indices.size() > 1) {
    throw InputError(fmt::format(
        "the latent terms need {}, and the graph gives only the areas; add a column such as `{} ~ each(1:10)`",
        listed(indices), indices[indices[1] == "id" ? 0 : 1]));
  }
  std::vector<std::string> ids;
  for (const Index area : graph.data().by_id) ids.push_back(graph.ids()[area]);
  const std::string name = indices.empty() ? "id" : indices.front();
  Table table({Column(name, std::move(ids))});
  if (name != "id") table.add_note(fmt::format("the column `{}` holds the ids of the graph's areas", name));
  return table;
}

}  // namespace

Table generate_columns(const Scenario& scenario, Random& random) {
  const formula::Formula formula = formula::parse_formula(scenario.formula, model::term_names());
  const std::vector<ColumnRule> rules = mapped(scenario.columns, column_rule);
  const bool has_data = !scenario.data.columns().empty();
  ColumnMaker maker(has_data ? scenario.data : table_of_areas(scenario, formula, rules), random);
  for (const ColumnRule& rule : rules) maker.add(rule);
  if (has_data) return maker.table();

  if (!scenario.model.trials.empty()) maker.add_by_default({scenario.model.trials}, "20");
  for (const std::string& name : {scenario.model.sd, scenario.model.weights}) {
    if (!name.empty()) maker.add_by_default({name}, "uniform(0.5, 2)");
  }
  for (const Expression& offset : formula.offsets) {
    if (offset.is_call("log")) maker.add_by_default(formula::names_in(offset), "uniform(10, 30)");
  }
  for (const Expression& variable : formula.variables) {
    if (variable.is_call("factor")) maker.add_by_default(formula::names_in(variable), "one_of(1:3)");
    maker.add_by_default(formula::names_in(variable), variable.is_call("log") ? "lognormal(0, 1)" : "normal(0, 1)");
  }
  return maker.table();
}

}  // namespace lapwing::studies
