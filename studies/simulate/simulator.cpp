#include "studies/simulate/simulator.hpp"

#include "core/compound.hpp"
#include "core/marginal.hpp"
#include "core/survival.hpp"
#include "formula/evaluate.hpp"
#include "model/build.hpp"
#include "model/families/registry.hpp"
#include "model/priors/prior_book.hpp"
#include "model/responses.hpp"
#include "model/terms/term.hpp"

namespace lapwing::studies {
namespace {

std::vector<std::string> level_names(const Problem& problem) {
  std::vector<std::string> names;
  for (Index k = 0; problem.clusters && k < problem.clusters->groups; ++k) {
    names.push_back(fmt::format("{}.level[{}]", problem.clusters->name, k + 1));
  }
  return names;
}

std::vector<std::string> reported_names(const Problem& problem) {
  std::vector<std::string> names = problem.coefficient_names;
  for (const Hyperparameter& each : problem.hyperparameters) {
    names.push_back(each.name);
    if (each.is_sd) append(names, {each.name_of(2), each.name_of(-2)});
  }
  for (const Derived& each : problem.derived) names.push_back(each.name);
  append(names, level_names(problem));
  return names;
}

/// The place of a parameter among `names`, under any of its spellings, or -1.
Index place_among(const std::vector<std::string>& names, const std::string& name) {
  const Index place = position_of(names, parameter_key(name), parameter_key);
  return place < count(names) ? place : -1;
}

Support support_of(Family family) { return model::family_entry(family).distribution->support(); }

/// `value` in each row that has its offsets and trials, and may therefore have a response.
Vector made_up_responses(const Scenario& scenario, const Table& design, double value) {
  std::vector<formula::Expression> exposures = formula::parse_formula(scenario.formula, model::term_names()).offsets;
  for (const std::string& name : {scenario.model.trials, scenario.model.sd, scenario.model.weights}) {
    if (!name.empty()) exposures.push_back({formula::Expression::Kind::name, name});
  }
  Vector responses(design.rows(), value);
  for (const formula::Expression& exposure : exposures) {
    const std::vector<Column> columns = formula::columns_in(exposure, design);
    for (std::size_t row = 0; row < design.rows(); ++row) {
      if (formula::first_missing(columns, row) != nullptr) responses[row] = not_a_number;
    }
  }
  return responses;
}

}  // namespace

Simulator::Simulator(const Scenario& scenario, std::uint64_t seed) : seed_(seed) {
  const formula::Expression response = formula::parse_formula(scenario.formula, model::term_names()).response;
  logged_ =
      response.is_call("log") && response.arguments.size() == 1 && support_of(scenario.model.family) == Support::real;
  const model::SurvCall times = response.is_call("Surv") ? model::surv_call(response) : model::SurvCall{};
  if (times.exit != nullptr && (times.event == nullptr || times.event->kind != formula::Expression::Kind::name))
    throw InputError("simulated events need a column of their own, as in `Surv(time, event)`");
  if (times.exit != nullptr) events_ = times.event->word;
  const formula::Expression& column = times.exit != nullptr ? *times.exit
                                      : logged_             ? response.arguments.front()
                                                            : response;
  if (column.kind != formula::Expression::Kind::name) {
    throw InputError(fmt::format("the response `{}` cannot be simulated; name one column, with `trials` if binomial",
                                 formula::source_of(response)));
  }
  response_ = column.word;
  Random random(seed);
  design_ = model::with_names_as_in(scenario.formula, generate_columns(scenario, random), scenario.model);
  if (scenario.model.family == Family::multinomial && design_.find(response_) == nullptr)
    throw InputError(
        fmt::format("a simulated multinomial keeps the totals of the data; give counts in `{}`", response_));
  take_truth(scenario);
  require_priors();
  if (design_.find(response_) != nullptr) {
    problem_.notes.push_back(fmt::format("the simulated responses replace the column `{}`", response_));
  }
  names_ = reported_names(problem_);
  close_flat_directions(problem_);
  plan_.emplace(problem_);
}

// A true hyperparameter is fixed, as terms change form at the ends of its range. So the model is built twice: first to
// learn its names, with made-up responses for the default priors that take their scale from them.
void Simulator::take_truth(const Scenario& scenario) {
  ModelOptions options = scenario.model;
  options.prior_only = true;
  Problem named;
  if (!scenario.truth.empty()) {
    const Support support = support_of(options.family);
    const double value = logged_ ? 1 : support == Support::positive || support == Support::proportion ? 0.5 : 0;
    Table table = design_;
    if (events_.empty() && options.families.empty())
      table.set({response_, made_up_responses(scenario, design_, value)});
    named = model::assemble_problem(scenario.formula, table, scenario.graph, options);
  }
  const std::vector<std::string> hyperparameters = mapped(named.hyperparameters, &Hyperparameter::name);
  const std::vector<std::string> levels = level_names(named);
  coefficients_.assign(named.coefficient_names.size(), not_a_number);
  std::vector<std::string> seen;
  for (const auto& [name, value] : scenario.truth) {
    if (place_among(seen, name) >= 0) throw InputError(fmt::format("`{}` has two true values; drop one", name));
    if (!std::isfinite(value)) throw InputError(fmt::format("the true value of `{}` must be finite", name));
    seen.push_back(name);
    if (const Index j = place_among(named.coefficient_names, name); j >= 0) {
      coefficients_[j] = value;
    } else if (const Index k = place_among(levels, name); k >= 0) {
      levels_.resize(levels.size(), not_a_number);
      levels_[k] = value;
    } else if (place_among(hyperparameters, name) >= 0) {
      model::unset(options, name);
      // A joint prior, such as that of `mleroux.covariance`, gives way to true values of its parts.
      const bool is_part = parameter_key(name).ends_with(".sd") || name.find(',') != std::string::npos;
      for (std::size_t dot = name.find('.'); is_part && dot != std::string::npos; dot = name.find('.', dot + 1))
        model::unset(options, name.substr(0, dot) + ".covariance");
      options.fixed.emplace_back(name, value);
    } else {
      std::vector<std::string> all = named.coefficient_names;
      for (const auto* more : {&hyperparameters, &levels}) append(all, *more);
      throw InputError(
          fmt::format("`{}` cannot be given a true value in this model; choose among {}", name, listed(all, 20)));
    }
  }
  if (std::ranges::any_of(levels_, [](double level) { return std::isnan(level); }) ||
      !std::ranges::is_sorted(levels_)) {
    throw InputError(fmt::format("give true values, in increasing order, for all of {} or for none", listed(levels)));
  }
  problem_ = model::assemble_problem(scenario.formula, design_, scenario.graph, options);
  coefficients_.resize(problem_.coefficient_names.size(), not_a_number);
}

Value Simulator::description() const {
  Value model;
  for (const std::string& key : problem_.description.keys()) {
    if (key != "prior_only" && key != "observed_rows") model.set(key, problem_.description[key]);
  }
  return model;
}

void Simulator::require_priors() {
  std::vector<std::string> flat;
  for (const Index j : problem_.blocks.back().pins) {
    if (std::isnan(coefficients_[j]) && std::isinf(problem_.coefficient_priors[j].df))
      flat.push_back(problem_.coefficient_names[j]);
  }
  for (const Hyperparameter& each : problem_.hyperparameters) {
    if (!each.fixed && !each.prior->proper()) flat.push_back(each.name);
  }
  if (!flat.empty()) {
    throw InputError(
        fmt::format("{} cannot be drawn from a flat prior; give a true value, such as `{}=0.5`, or a proper prior",
                    listed(flat), flat.front()));
  }
  for (Index j = 0; j < count(coefficients_); ++j) {
    if (std::isnan(coefficients_[j])) continue;
    problem_.priors.set(problem_.coefficient_names[j], "fixed at " + number_text(coefficients_[j]));
  }
}

// The coefficients are an upper triangular map of the end of x, and are independent a priori.
void Simulator::set_coefficients(Span x, Random& random) const {
  const SparseMatrix& map = problem_.coefficients;
  Vector wanted = coefficients_;
  for (Index j = 0; j < count(wanted); ++j) {
    const auto [mean, sd, df] = problem_.coefficient_priors[j];
    if (std::isnan(wanted[j]))
      wanted[j] = std::isinf(df) ? map.row_times(j, x) : mean + sd * model::draw_student(df, random);
  }
  for (Index j = count(wanted) - 1; j >= 0; --j) {
    double& own = x[map.column[map.start[j]]];
    own = 0;
    own = (wanted[j] - map.row_times(j, x)) / map.value[map.start[j]];
  }
}

Vector Simulator::draw_levels(Random& random) const {
  if (!problem_.clusters || !levels_.empty()) return levels_;
  Vector levels(problem_.clusters->groups);
  for (double& level : levels) level = problem_.clusters->level_sd * random.normal();
  std::ranges::sort(levels);
  return levels;
}

Vector Simulator::parameters_at(const Replicate& replicate, View levels) const {
  Vector values = coefficients_;
  for (Index j = 0; j < count(values); ++j) {
    if (std::isnan(values[j])) values[j] = problem_.coefficients.row_times(j, replicate.x);
  }
  for (Index k = 0; k < count(replicate.theta); ++k) {
    const double value = values.emplace_back(replicate.theta[k]);
    if (problem_.hyperparameters[k].is_sd) values.insert(values.end(), {value * value, 1 / (value * value)});
  }
  for (const Derived& each : problem_.derived) values.push_back(each.value(replicate.theta));
  values.insert(values.end(), levels.begin(), levels.end());
  return values;
}

double Simulator::draw_response(Index site, double predictor, Theta theta, Random& random) const {
  const Likelihood& likelihood = problem_.likelihood;
  const double eta = predictor + likelihood.offset[site];
  if (std::isnan(eta) || !likelihood.is_predictable(site)) return not_a_number;
  const double drawn = likelihood.draw(site, predictor, theta, random);
  const double y = logged_ ? std::exp(drawn) : drawn;
  const bool is_count = is_discrete(likelihood.support(site));
  if (!std::isfinite(y) || (is_count && y > 1e15)) {
    throw ComputationError(fmt::format(
        "a linear predictor of {:.3g} was drawn, whose response is too large; give true values or narrower priors",
        eta));
  }
  return y;
}

Vector Simulator::draw_responses(View predictors, Theta theta, Random& random) const {
  if (problem_.compound) return problem_.compound->draw(problem_.likelihood, predictors, theta, random);
  Vector responses(problem_.sites());
  for (Index site = 0; site < problem_.sites(); ++site) {
    if (problem_.likelihood.support(site) != Support::none)
      responses[site] = draw_response(site, predictors[site], theta, random);
  }
  return mapped(problem_.site_of_row, [&](Index site) { return site < 0 ? not_a_number : responses[site]; });
}

// In the order of the sites, which does not depend on that of the rows.
void Simulator::draw_times(View predictors, Random& random, Replicate& drawn) const {
  const Survival::Cumulative cumulative = problem_.survival->baseline(drawn.x, drawn.theta);
  const std::vector<Index>& sites = problem_.site_of_row;
  std::vector<Index> rows(sites.size());
  std::iota(rows.begin(), rows.end(), 0);
  std::ranges::sort(rows, {}, [&](Index row) { return sites[row]; });
  std::vector<Survival::Outcome> outcomes(rows.size());
  for (const Index row : rows) {
    if (sites[row] < 0) continue;
    const double eta = predictors[sites[row]] + problem_.likelihood.offset[sites[row]];
    outcomes[row] = problem_.survival->draw(row, eta, cumulative, random);
  }
  drawn.data.set({response_, mapped(outcomes, &Survival::Outcome::time)});
  drawn.data.set({events_, mapped(outcomes, &Survival::Outcome::event)});
}

Replicate Simulator::draw(int replicate) const {
  Random random(seed_, replicate);
  Replicate drawn{.data = design_, .theta = draw_hyperparameters(problem_, random)};
  drawn.x = draw_latent(plan_.value(), drawn.theta, random);
  set_coefficients(drawn.x, random);
  const Vector levels = draw_levels(random);
  if (problem_.clusters) drawn.groups = draw_groups(*problem_.clusters, drawn.theta, random);
  drawn.parameters = parameters_at(drawn, levels);

  Vector predictors(problem_.sites());
  for (Index site = 0; site < problem_.sites(); ++site) {
    predictors[site] = problem_.design.row_times(site, drawn.x);
    if (problem_.clusters) predictors[site] += levels[drawn.groups[problem_.clusters->area_of_site[site]]];
  }
  for (const Index site : problem_.site_of_row) {
    drawn.fitted.push_back(site < 0 ? not_a_number
                                    : apply(link_of(problem_.likelihood.response(site)), predictors[site]));
  }
  if (problem_.survival) {
    draw_times(predictors, random, drawn);
  } else {
    drawn.data.set({response_, draw_responses(predictors, drawn.theta, random)});
  }
  return drawn;
}

}  // namespace lapwing::studies
