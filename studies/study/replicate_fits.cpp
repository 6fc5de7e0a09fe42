#include "studies/study/replicate_fits.hpp"

#include "classical/car_model.hpp"
#include "core/inference.hpp"
#include "core/stopwatch.hpp"
#include "formula/expression.hpp"
#include "model/build.hpp"
#include "model/families/registry.hpp"
#include "model/priors/prior_book.hpp"
#include "options/table.hpp"
#include "studies/batch/jobs.hpp"
#include "studies/study/scores.hpp"

namespace lapwing::studies {
namespace {

const std::string& formula_of(const Arm& arm, const Scenario& scenario) {
  return arm.formula.empty() ? scenario.formula : arm.formula;
}

ModelOptions model_of(const Arm& arm, const Scenario& scenario) {
  ModelOptions options = scenario.model;
  if (!arm.formula.empty()) {
    options.priors.clear();
    options.fixed.clear();
    options.constraints.clear();
    const auto is_on_borders = [&](const std::string& name) { return options.borders.find(name) != nullptr; };
    if (std::ranges::none_of(formula::names_in(formula::parse_expression(arm.formula)), is_on_borders))
      options.borders = {};
  }
  options.family = arm.family.value_or(options.family);
  if (options.family != scenario.model.family && options.families.empty()) {
    const Support support = model::family_entry(options.family).distribution->support();
    if (support != Support::successes) options.trials.clear();
    if (support != Support::real) options.sd.clear();
    if (options.family != Family::hurdle && options.family != Family::hurdle_negbin) options.zero.clear();
  }
  model::replace_settings(options, arm.priors, arm.fixed);
  return options;
}

/// The first data set that can be drawn.
Table sample_data(const Simulator& simulator, int replicates) {
  for (int replicate = 1;; ++replicate) {
    try {
      return simulator.draw(replicate).data;
    } catch (const ComputationError&) {
      if (replicate == replicates) throw;
    }
  }
}

/// Null if the model has no such parameter, or holds it fixed.
const Marginal* estimated_parameter(const Model& model, const Posterior& posterior, const std::string& name) {
  for (const Hyperparameter& each : model.problem().hyperparameters) {
    if (each.fixed && parameter_key(each.name) == parameter_key(name)) return nullptr;
  }
  const Column& names = posterior.result().table("parameters")["name"];
  for (std::size_t row = 0; row < names.size(); ++row) {
    if (names.text(row) == name) return &posterior.data().parameters[row];
  }
  return nullptr;
}

}  // namespace

ReplicateFits::ReplicateFits(const Study& plan) : plan_(plan), simulator_(plan.scenario, plan.seed) {
  choose_quantities();
  const Table data = sample_data(simulator_, plan.replicates);
  for (const Arm& arm : plan.arms) {
    try {
      check_arm(arm, data);
    } catch (const InputError& error) {
      throw InputError(fmt::format("the arm `{}`: {}", arm.name, error.what()));
    }
  }
}

void ReplicateFits::choose_quantities() {
  const std::vector<std::string>& names = simulator_.names();
  const std::vector<std::string>& given = simulator_.problem().priors.keys();
  quantities_ = plan_.parameters;
  for (std::size_t k = 0; plan_.parameters.empty() && k < names.size(); ++k) {
    const auto same = std::ranges::find(given, parameter_key(names[k]), parameter_key);
    const bool has_scales = parameter_key(names[k]).ends_with(".sd");
    if (!has_scales || (same != given.end() && *same == names[k])) quantities_.push_back(names[k]);
  }
  for (const std::string& name : quantities_) {
    places_.push_back(position_of(names, name));
    if (places_.back() < names.size()) continue;
    throw InputError(fmt::format("`parameters` holds `{}`, but the true model has {}", name, listed(names, 20)));
  }
  quantities_.emplace_back("fitted");
}

void ReplicateFits::check_arm(const Arm& arm, const Table& data) const {
  const Scenario& scenario = plan_.scenario;
  const Problem problem =
      model::assemble_problem(formula_of(arm, scenario), data, scenario.graph, model_of(arm, scenario));
  options::validate(arm.options, &problem);
  const Method method = arm.options.method;
  if (method == Method::clayton_kaldor || method == Method::yasui_lele) classical::car_model_of(problem, method);
}

std::string ReplicateFits::fingerprint() const {
  const Scenario& scenario = plan_.scenario;
  Fingerprint key = fingerprint_of_release();
  key.add(fmt::format("{} {}", plan_.seed, plan_.replicates)).add(plan_.levels);
  key.add(simulator_.design()).add(scenario.graph);
  add_model(key, scenario.formula, scenario.model);
  for (const auto& [name, value] : scenario.truth) key.add(name).add(value);
  for (const std::string& name : quantities_) key.add(name);
  for (const Arm& arm : plan_.arms) {
    add_options(key, arm.options);
    add_model(key, formula_of(arm, scenario), model_of(arm, scenario));
  }
  return key.text();
}

// Rows share a replicate's field and are not independent, so each replicate gives one average over them.
Vector ReplicateFits::score(const Model& model, const Posterior& posterior, const Replicate& truth) const {
  Vector scores;
  const Marginal none;
  for (std::size_t k = 0; k < places_.size(); ++k) {
    const Marginal* marginal = estimated_parameter(model, posterior, quantities_[k]);
    append(scores, scores_of(marginal != nullptr ? *marginal : none, truth.parameters[places_[k]], plan_.levels));
  }
  std::vector<Average> over_rows(measures_at(plan_.levels).size());
  for (std::size_t row = 0; row < truth.fitted.size(); ++row) {
    const Vector own = scores_of(posterior.data().fitted[row], truth.fitted[row], plan_.levels);
    for (std::size_t k = 0; k < own.size(); ++k) over_rows[k].add(own[k]);
  }
  for (const Average& average : over_rows) scores.push_back(average.mean());
  return scores;
}

Value ReplicateFits::run(Index arm, int replicate, const Monitor& monitor) const {
  const Scenario& scenario = plan_.scenario;
  const Arm& way = plan_.arms[arm];
  FitOptions options = way.options;
  options.threads = 1;
  options.seed = plan_.seed + replicate;
  options.monitor = monitor;
  try {
    const Replicate truth = simulator_.draw(replicate);
    const Stopwatch watch;
    const Model model(formula_of(way, scenario), truth.data, scenario.graph, model_of(way, scenario));
    const Posterior posterior = fit(model, options);
    const Value& record = posterior.result().record;
    const bool classical = options.method == Method::clayton_kaldor || options.method == Method::yasui_lele;
    if (classical && !record["diagnostics"]["converged"].flag())
      throw ComputationError("the estimator did not converge");
    Value outcome = Value().set("seconds", watch.seconds()).set("warnings", record["warnings"]);
    return outcome.set("scores", score(model, posterior, truth));
  } catch (const Interrupted&) {
    throw;
  } catch (const Error& error) {
    return Value().set("failure", error.what());
  }
}

}  // namespace lapwing::studies
