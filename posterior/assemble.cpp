#include "posterior/assemble.hpp"

#include <algorithm>
#include <iterator>

#include "core/compound.hpp"
#include "core/marginal.hpp"
#include "core/problem.hpp"
#include "core/stopwatch.hpp"
#include "lapwing/store.hpp"
#include "posterior/autocorrelation.hpp"
#include "posterior/criteria.hpp"
#include "posterior/describe.hpp"
#include "posterior/doubts/doubts.hpp"
#include "posterior/fitted_table.hpp"
#include "posterior/origin.hpp"
#include "posterior/parameters.hpp"
#include "posterior/ratios.hpp"
#include "posterior/summaries.hpp"

namespace lapwing::posterior {
namespace {

using core::Inference;
using core::Problem;
using Texts = std::vector<std::string>;

// Leaves those of the sites that are no row's own.
std::vector<Marginal> in_order_of_rows(std::vector<Marginal>& sites, const Problem& problem) {
  std::vector<Marginal> rows(problem.site_of_row.size());
  for (std::size_t row = 0; row < rows.size(); ++row) {
    const core::Index site = problem.site_of_row[row];
    if (site >= 0 && site < core::count(sites)) rows[row] = std::move(sites[site]);
  }
  return rows;
}

// Moves the marginals of part `k` to the end of `all`, with empty ones for those that the engine left out.
void take_part(std::vector<std::vector<Marginal>>& parts, std::size_t k, std::size_t size, std::vector<Marginal>& all) {
  std::vector<Marginal> part = k < parts.size() ? std::move(parts[k]) : std::vector<Marginal>();
  part.resize(size);
  all.insert(all.end(), std::make_move_iterator(part.begin()), std::make_move_iterator(part.end()));
}

Table effects_table(const Problem& problem, Inference& inference, std::vector<Marginal>& marginals,
                    const FitOptions& options) {
  std::size_t rows = 0;
  for (const core::Effect& effect : problem.effects) rows += effect.levels.size();
  Texts terms;
  Texts levels;
  terms.reserve(rows);
  levels.reserve(rows);
  marginals.reserve(rows);
  for (std::size_t k = 0; k < problem.effects.size(); ++k) {
    const core::Effect& effect = problem.effects[k];
    terms.insert(terms.end(), effect.levels.size(), effect.name);
    levels.insert(levels.end(), effect.levels.begin(), effect.levels.end());
    take_part(inference.effects, k, effect.levels.size(), marginals);
  }
  Table table({Column::factor("term", std::move(terms)), Column::factor("level", std::move(levels))});
  add_summaries(table, marginals, options.summary, options.threads);
  add_exceedance(table, "p_positive", marginals, 0);
  return table;
}

Table curves_table(const Problem& problem, Inference& inference, const FitOptions& options) {
  Texts names;
  Texts covariates;
  core::Vector at;
  std::vector<Marginal> marginals;
  for (std::size_t k = 0; k < problem.curves.size(); ++k) {
    const core::Curve& curve = problem.curves[k];
    names.insert(names.end(), curve.at.size(), curve.name);
    covariates.insert(covariates.end(), curve.at.size(), curve.covariate);
    at.insert(at.end(), curve.at.begin(), curve.at.end());
    take_part(inference.curves, k, curve.at.size(), marginals);
  }
  for (std::size_t k = 0; problem.compound && k < problem.compound->curves.size(); ++k) {
    const core::Compound::Curve& curve = problem.compound->curves[k];
    names.insert(names.end(), curve.at.size(), curve.name);
    covariates.insert(covariates.end(), curve.at.size(), curve.covariate);
    at.insert(at.end(), curve.at.begin(), curve.at.end());
    for (const core::Index site : curve.sites)
      marginals.push_back(core::marginal_from_knots(core::MarginalAccess::knots(inference.fitted[site])));
  }
  Table table({Column::factor("curve", names), Column::factor("covariate", covariates), Column("at", at)});
  add_summaries(table, marginals, options.summary, options.threads);
  return table;
}

Table boundaries_table(const core::Borders& borders, core::Vector probabilities) {
  probabilities.resize(borders.from.size(), core::not_a_number);
  return Table({Column::factor("from", borders.from), Column::factor("to", borders.to),
                Column("probability", std::move(probabilities))});
}

// A column `name` in the data goes along with the results, for the report and for people.
void add_area_names(Table& fitted, const Table& data) {
  for (const char* spelling : {"name", "Name", "NAME"}) {
    const Column* names = data.find(spelling);
    if (names != nullptr && fitted.find("name") == nullptr) fitted.set(names->renamed("name"));
  }
}

Value model_record(const Problem& problem, const Table& fitted) {
  Value effects = Value::array();
  for (const core::Effect& effect : problem.effects) {
    effects.push(Value().set("name", effect.name).set("kind", effect.kind).set("levels", effect.levels.size()));
  }
  Texts index_columns;
  for (std::size_t k = 1; k <= problem.index_columns.columns().size(); ++k) {
    index_columns.push_back(fitted.columns()[k].name());
  }
  Value model = problem.description;
  model.set("rows", fitted.rows()).set("prior_only", problem.prior_only);
  model.set("coefficients", problem.coefficient_names);
  return model.set("effects", std::move(effects)).set("index_columns", index_columns);
}

Value method_record(const Inference& inference, const FitOptions& options) {
  Value method = Value().set("name", std::string(name_of(options.method)));
  for (const std::string& key : inference.method.keys()) method.set(key, inference.method[key]);
  return method;
}

Texts without_repeats(std::initializer_list<const Texts*> lists) {
  Texts all;
  for (const Texts* list : lists) {
    for (const std::string& text : *list) {
      if (std::find(all.begin(), all.end(), text) == all.end()) all.push_back(text);
    }
  }
  return all;
}

Value seconds_record(const Problem& problem, const Inference& inference, double engine, double summaries) {
  Value stages = Value().set("model", problem.seconds);
  for (const std::string& key : inference.stages.keys()) stages.set(key, inference.stages[key]);
  stages.set("tables", summaries);
  return Value().set("read", 0).set("fit", problem.seconds + engine + summaries).set("write", 0).set("stages", stages);
}

}  // namespace

Posterior assemble(const Model& model, Inference inference, const FitOptions& options, double engine_seconds) {
  const core::Stopwatch watch;
  const Problem& problem = model.problem();
  const core::Vector theta = plug_in_theta(problem, inference);
  const bool integrated = options.method == Method::nested || options.method == Method::mcmc;
  if (integrated) add_doubts(problem, model.graph(), theta, inference);
  Parameters parameters = list_parameters(problem, inference, integrated);

  core::Fitted fit{.result = {.kind = "fit"},
                   .parameters = std::move(parameters.marginals),
                   .fitted = in_order_of_rows(inference.fitted, problem),
                   .states = std::move(inference.states)};
  auto& tables = fit.result.tables;
  tables.emplace_back("parameters", Table({Column::factor("name", parameters.names)}));
  add_summaries(tables.back().second, fit.parameters, options.summary, options.threads);
  add_exceedance(tables.back().second, "p_positive", fit.parameters, 0);
  const Scale scale = scale_of(problem, options.summary);
  tables.emplace_back("fitted", fitted_table(problem, fit.fitted, inference, theta, scale, options));
  add_area_names(tables.back().second, model.data());
  tables.emplace_back("effects", effects_table(problem, inference, fit.effects, options));
  if (problem.borders)
    tables.emplace_back("boundaries", boundaries_table(*problem.borders, inference.boundary_probabilities));
  if (!problem.curves.empty() || (problem.compound && !problem.compound->curves.empty()))
    tables.emplace_back("curves", curves_table(problem, inference, options));
  for (auto& table : inference.tables) tables.push_back(std::move(table));

  if (Value moran = residual_autocorrelation(model, fit.result.table("fitted")); !moran.is_null()) {
    inference.diagnostics.set("moran", std::move(moran));
  }

  Value& record = fit.result.record;
  record.set("format_version", format_version);
  record.set("model", model_record(problem, fit.result.table("fitted")).set("fingerprint", fingerprint_of(model)));
  record.set("priors", problem.priors).set("method", method_record(inference, options));
  record.set("summary", summary_record(scale, options.summary));
  add_ratios(fit, core::count(problem.coefficient_names), options.summary, options.threads);
  record.set("criteria", model_criteria(problem, inference, theta)).set("diagnostics", inference.diagnostics);
  record.set("warnings", without_repeats({&problem.warnings, &inference.warnings, &parameters.warnings}));
  record.set("notes",
             without_repeats({&model.data().notes(), &model.graph().notes(), &problem.notes, &inference.notes}));
  record.set("seconds", seconds_record(problem, inference, engine_seconds, watch.seconds()));
  record.set("prior_curves", std::move(parameters.prior_curves));
  fit.result.summary = describe_fit(fit.result, parameters.restatements);
  return Posterior(std::make_shared<const core::Fitted>(std::move(fit)));
}

}  // namespace lapwing::posterior
