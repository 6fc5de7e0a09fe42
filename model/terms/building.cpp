#include "model/terms/building.hpp"

namespace lapwing::model {
namespace {

/// Without a period, it is the shortest of the other steps.
double closing_step(TermContext& context, const std::string& column, View positions) {
  const double span = positions.back() - positions.front();
  const std::optional<std::string> period = context.option("period");
  if (period) {
    const double step = parse_number(*period).value_or(0) - span;
    if (step > 0 && std::isfinite(step)) return step;
    refuse(context, fmt::format("`period=` must be a number above {:g}, the span of `{}`; to fold a longer series, "
                                "index by its remainder",
                                span, column));
  }
  double shortest = span;
  for (Index k = 1; k < count(positions); ++k) shortest = std::min(shortest, positions[k] - positions[k - 1]);
  context.note(fmt::format("`{}` takes `{}` to come round with a period of {:g}; `period=` gives another",
                           context.prefix(), column, span + shortest));
  return shortest;
}

}  // namespace

void refuse(const TermContext& context, const std::string& cause) {
  throw InputError(fmt::format("`{}`: {}", context.call().text, cause));
}

const std::vector<std::string>& arguments_like(const TermContext& context, const std::vector<std::string>& example) {
  const TermCall& call = context.call();
  if (call.arguments.size() == example.size()) return call.arguments;
  std::string columns;
  for (const std::string& column : example) columns += (columns.empty() ? "" : ", ") + column;
  refuse(context, fmt::format("it takes {} {}, as in `{}({})`, and any options by name", example.size(),
                              example.size() == 1 ? "column" : "columns", call.function, columns));
}

Index whole_option(TermContext& context, std::string_view name, Index low, Index high, std::optional<Index> otherwise) {
  const std::optional<std::string> text = context.option(name);
  if (!text && otherwise) return *otherwise;
  const double value = parse_number(text.value_or("")).value_or(not_a_number);
  if (value >= low && value <= high && value == std::floor(value)) return static_cast<Index>(value);
  refuse(context, fmt::format("give `{}=` a whole number from {} to {}", name, low, high));
}

Layout by_area(TermContext& context, const std::string& column) {
  // The areas of another graph are not those of the map.
  Levels areas = context.areas(column);
  return {context.option("graph") ? "group" : "area", std::move(areas)};
}

Layout by_time(TermContext& context, const std::string& column, Index fewest) {
  const bool is_first = !contains(context.problem().terms.back().axes, Term::Axis::Kind::time, &Term::Axis::kind);
  const Index bins = is_first ? whole_option(context, "bins", std::max(fewest, 2), 10'000, 0) : 0;
  Layout times{.kind = "time", .levels = context.times(column, bins), .is_binned = bins > 0};
  const bool cyclic = is_first && context.flag("cyclic", false);
  if (cyclic) fewest = std::max(fewest, 3);
  if (times.size() < fewest) {
    refuse(context, fmt::format("it needs at least {} different times, and `{}` has {}", fewest, column, times.size()));
  }
  if (cyclic) times.closing_step = closing_step(context, column, times.levels.positions);
  return times;
}

Layout by_outcome(TermContext& context, const std::string& column) {
  Layout outcomes{"outcome", context.groups(column)};
  if (outcomes.size() < 2) {
    refuse(context, fmt::format("`{}` names only one outcome; stack the outcomes in one table, with a row for each "
                                "area and outcome",
                                column));
  }
  return outcomes;
}

Layout crossed(const Layout& outer, const Layout& inner) {
  Layout pairs{.kind = outer.kind + ":" + inner.kind};
  pairs.levels.labels.reserve(outer.levels.labels.size() * inner.levels.labels.size());
  for (const std::string& first : outer.levels.labels) {
    for (const std::string& second : inner.levels.labels) {
      pairs.levels.labels.push_back(fmt::format("{}:{}", first, second));
    }
  }
  for (Index row = 0; row < count(outer.levels.of_row); ++row) {
    pairs.levels.of_row.push_back(outer.levels.of_row[row] * inner.size() + inner.levels.of_row[row]);
  }
  return pairs;
}

Index add_sd(TermContext& context, const std::string& name, HyperparameterRequest request) {
  // Every term starts by asking for an sd, and ends by naming an effect after itself.
  for (const Effect& effect : context.problem().effects) {
    if (effect.name != context.prefix()) continue;
    refuse(context,
           fmt::format("an earlier term is also called `{}`; give one of them another name with `name=`", effect.name));
  }
  request.name = context.prefix() + "." + name;
  request.is_sd = true;
  const Index sd = context.add_hyperparameter(std::move(request));
  if (fixed_value(context, sd) == 0.0) {
    refuse(context, fmt::format("`{}.{}` is fixed at 0, which leaves no effect; remove the term, or fix it above 0",
                                context.prefix(), name));
  }
  return sd;
}

Index add_uniform(TermContext& context, const std::string& name, double low, double high, double start) {
  return context.add_hyperparameter(
      {.name = context.prefix() + "." + name,
       .low = low,
       .high = high,
       .default_prior = fmt::format("uniform({}, {})", number_text(low), number_text(high)),
       .start = start});
}

std::optional<double> fixed_value(TermContext& context, Index hyperparameter) {
  return context.problem().hyperparameters[hyperparameter].fixed;
}

bool competes_with_intercept(TermContext& context) {
  return context.flag("constrain", context.has_intercept() && !context.option("by"));
}

SparseMatrix add_loaded(TermContext& context, std::string name, Block block, const Layout& layout, SparseMatrix basis) {
  if (block.rank == 0) refuse(context, "its constraints leave it nothing to estimate; it needs more levels");
  block.name = std::move(name);
  const Index start = context.add_block(std::move(block));
  basis = shifted(std::move(basis), start);

  const std::optional<std::string> by = context.option("by");
  const Vector weights = by ? context.numbers(*by) : Vector();
  for (Index row = 0; row < count(layout.levels.of_row); ++row) {
    const Index level = layout.levels.of_row[row];
    for (Index e = basis.start[level]; e < basis.start[level + 1]; ++e) {
      context.load(row, basis.column[e], by ? weights[row] * basis.value[e] : basis.value[e]);
    }
  }
  return basis;
}

void add_effect(TermContext& context, std::string name, const Layout& layout, SparseMatrix map) {
  context.problem().effects.push_back(
      {.name = std::move(name), .kind = layout.kind, .levels = layout.levels.labels, .map = std::move(map)});
}

void add_field(TermContext& context, Block block, const Layout& layout) {
  add_effect(context, context.prefix(), layout,
             add_loaded(context, context.prefix(), std::move(block), layout, SparseMatrix::identity(layout.size())));
}

}  // namespace lapwing::model
