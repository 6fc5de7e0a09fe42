#include "lapwing/simulate.hpp"

#include "core/printing.hpp"
#include "core/table_builder.hpp"
#include "lapwing/store.hpp"
#include "model/priors/prior_book.hpp"
#include "posterior/joint/share.hpp"
#include "studies/simulate/simulator.hpp"

namespace lapwing {
namespace {

void refuse_idle_priors(const Scenario& scenario) {
  ModelOptions options = scenario.model;
  for (const auto& [name, value] : scenario.truth) {
    if (!model::unset(options, name)) continue;
    throw InputError(fmt::format("`{}` has a true value, and also a prior or fixed value; drop one", name));
  }
}

Table true_fitted(const core::Problem& problem, const studies::Replicate& drawn) {
  core::Vector rows(drawn.fitted.size());
  std::iota(rows.begin(), rows.end(), 1.0);
  Table table({Column("row", std::move(rows))});
  for (const Column& column : problem.index_columns.columns()) {
    if (column.name() != "row" && column.name() != "value") table.set(column);
  }
  return table.set({"value", drawn.fitted});
}

Table true_effects(const core::Problem& problem, const studies::Replicate& drawn) {
  core::TableBuilder rows{core::text_column("term"), core::text_column("level"), "value"};
  for (const core::Effect& effect : problem.effects) {
    const core::Vector values = posterior::levels_of(effect, drawn.theta, drawn.x);
    for (std::size_t k = 0; k < values.size(); ++k) rows.add({effect.name, effect.levels[k], values[k]});
  }
  return rows.table();
}

Table true_clusters(const core::Clusters& clusters, const studies::Replicate& drawn) {
  const core::Vector groups = core::mapped(drawn.groups, [](core::Index group) { return group + 1.0; });
  return Table({Column::factor("area", clusters.areas), Column("group", groups)});
}

std::string describe_simulation(const Result& result) {
  const Value& record = result.record;
  const Table& parameters = result.table("parameters");
  std::vector<std::vector<std::string>> rows;
  for (std::size_t row = 0; row < parameters.rows(); ++row) {
    const std::string name = parameters["name"].text(row);
    const std::string& prior = record["priors"][name].text();
    if (prior.empty() && core::parameter_key(name) != name) continue;
    const bool drawn = !prior.empty() && !prior.starts_with("fixed");
    rows.push_back({name, core::brief(parameters["value"].numbers()[row]), drawn ? "drawn from " + prior : ""});
  }
  return fmt::format("{}\n{} family; {} rows simulated\n\nTrue values\n{}{}", record["model"]["formula"].text(),
                     record["model"]["family"].text(), result.table("data").rows(), core::aligned(rows, 3),
                     core::paragraph("Notes", record["notes"]));
}

}  // namespace

Result simulate(const Scenario& scenario, std::uint64_t seed, int replicate) {
  if (replicate < 1) throw InputError(fmt::format("`replicate` is {}; it must be at least 1", replicate));
  refuse_idle_priors(scenario);
  const studies::Simulator simulator(scenario, seed);
  const core::Problem& problem = simulator.problem();
  const studies::Replicate drawn = simulator.draw(replicate);

  Result result{.kind = "simulate"};
  result.tables = {
      {"data", drawn.data},
      {"parameters", Table({Column::factor("name", simulator.names()), Column("value", drawn.parameters)})},
      {"fitted", true_fitted(problem, drawn)},
      {"effects", true_effects(problem, drawn)}};
  if (problem.clusters) result.tables.emplace_back("clusters", true_clusters(*problem.clusters, drawn));

  result.record.set("format_version", format_version)
      .set("model", simulator.description())
      .set("priors", problem.priors);
  result.record.set("columns", scenario.columns).set("seed", seed).set("replicate", replicate);
  result.record.set("warnings", problem.warnings).set("notes", problem.notes);
  result.summary = describe_simulation(result);
  return result;
}

}  // namespace lapwing
