#include "validate/check/hypotheses.hpp"

#include <fmt/core.h>

#include <algorithm>

#include <utility>
#include "core/inference.hpp"
#include "core/marginal.hpp"
#include "core/normal.hpp"
#include "lapwing/error.hpp"
#include "posterior/derived/derive.hpp"

namespace lapwing::validate {
namespace {

/// A fixed spread, and those that the fit reports.
Vector probabilities_to_check(const Value& summary) {
  Vector probabilities = {0.001, 0.005, 0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975, 0.995, 0.999};
  for (const Value& reported : summary["quantiles"].items()) probabilities.push_back(reported.number());
  std::sort(probabilities.begin(), probabilities.end());
  probabilities.erase(std::unique(probabilities.begin(), probabilities.end()), probabilities.end());
  return probabilities;
}

/// False where rounding has moved a quantile onto the end of its range, or onto its neighbours.
bool is_representable(const Marginal& marginal, double probability) {
  const double mass = marginal.cdf(marginal.quantile(probability));
  return std::abs(core::probit(mass) - core::probit(probability)) < 0.01;
}

void add_quantity(Quantity quantity, View probabilities, double level, Hypotheses& hypotheses) {
  const Marginal& marginal = *quantity.marginal;
  if (!(marginal.quantile(0.001) < marginal.quantile(0.999))) {
    if (!quantity.restates_sd()) hypotheses.unchecked.push_back(quantity.name);
    return;
  }
  const mcmc::Quantities& sampled = hypotheses.sampled;
  const auto unlinked = [&](double value) { return sampled.unlinked(quantity.place, value); };
  quantity.first = count(hypotheses.all);
  Index series = quantity.place;
  for (const double probability : probabilities) {
    if (!quantity.is_parameter()) {
      hypotheses.all.push_back(
          {.nominal = probability, .high = core::argument_at(marginal, core::probit(probability)), .series = series});
    } else if (is_representable(marginal, probability)) {
      hypotheses.all.push_back(
          {.nominal = probability, .high = unlinked(marginal.quantile(probability)), .series = series});
    }
    series += sampled.size();
  }
  const Interval hpd = marginal.hpd(level);
  hypotheses.all.push_back({level, unlinked(hpd.low), unlinked(hpd.high), true, series});
  quantity.end = count(hypotheses.all);
  hypotheses.quantities.push_back(std::move(quantity));
}

/// A level that the constraints hold at zero has a marginal that is all rounding, and is left out.
void add_effects(const core::Problem& problem, const Posterior& posterior, View probabilities, double level,
                 Hypotheses& hypotheses) {
  const auto width = [](const Marginal& marginal) { return marginal.quantile(0.975) - marginal.quantile(0.025); };
  std::span<const Marginal> rest = posterior.data().effects;
  Index place = problem.sites();
  for (const core::Effect& effect : problem.effects) {
    const auto own = std::exchange(rest, rest.subspan(effect.levels.size())).first(effect.levels.size());
    double widest = 0;
    for (const Marginal& marginal : own) widest = std::fmax(widest, width(marginal));
    for (std::size_t k = 0; k < own.size(); ++k, ++place) {
      if (width(own[k]) < 1e-6 * widest) continue;
      add_quantity({fmt::format("{}[{}]", effect.name, effect.levels[k]), &own[k], Quantity::Kind::effect, place},
                   probabilities, level, hypotheses);
    }
  }
}

/// One that was drawn states only its central quantiles. Counts have no exact quantiles, and the chains do not reach
/// levels that the fit lacks.
void add_derived(const Model& model, const Posterior& posterior, const std::string& name, View probabilities,
                 double level, Hypotheses& hypotheses) {
  const Value& entry = posterior.result().record["derived"][name];
  posterior::Program program = posterior::compile_derived(model, posterior::derivations_in(posterior.result(), name));
  if (entry["whole"].flag() || program.problem().latent_size() != model.problem().latent_size()) {
    hypotheses.unchecked.push_back("derived_" + name);
    return;
  }
  const Index first = count(hypotheses.quantities);
  const std::vector<Marginal>& marginals = posterior.data().derived.at(name);
  for (Index row = 0; row < count(marginals); ++row) {
    const Marginal& marginal = marginals[row];
    if (!(marginal.quantile(0.025) < marginal.quantile(0.975))) continue;
    Quantity quantity{fmt::format("derived_{}[{}]", name, row + 1), &marginal, Quantity::Kind::derived, row,
                      count(hypotheses.all)};
    for (const double probability : probabilities) {
      const Hypothesis hypothesis{.nominal = probability, .high = marginal.quantile(probability)};
      if (hypothesis.is_central() || entry["draws"].number() == 0) hypotheses.all.push_back(hypothesis);
    }
    const Interval hpd = marginal.hpd(level);
    hypotheses.all.push_back({level, hpd.low, hpd.high, true});
    quantity.end = count(hypotheses.all);
    for (Index k = quantity.first; k < quantity.end; ++k) hypotheses.all[k].series = hypotheses.series++;
    hypotheses.quantities.push_back(std::move(quantity));
  }
  hypotheses.derived.push_back({std::move(program), first, count(hypotheses.quantities)});
}

}  // namespace

Hypotheses hypotheses_of(const Model& model, const Posterior& posterior) {
  const core::Problem& problem = model.problem();
  const Value& record = posterior.result().record;
  const Vector probabilities = probabilities_to_check(record["summary"]);
  const double level = record["summary"]["level"].number();

  Hypotheses hypotheses{mcmc::Quantities(problem), count(probabilities)};
  for (Index place = hypotheses.sampled.first_parameter(); place < hypotheses.sampled.size(); ++place) {
    const mcmc::Parameter& parameter = hypotheses.sampled.parameter(place);
    const auto kind = parameter.power == 1 ? Quantity::Kind::parameter : Quantity::Kind::restated_sd;
    add_quantity({parameter.name, &posterior.parameter(parameter.name), kind, place}, probabilities, level, hypotheses);
  }
  for (Index row = 0; row < count(problem.site_of_row); ++row) {
    const Index site = problem.site_of_row[row];
    if (site < 0) continue;
    add_quantity({fmt::format("fitted[{}]", row + 1), &posterior.fitted(row), Quantity::Kind::fitted, site},
                 probabilities, level, hypotheses);
  }
  add_effects(problem, posterior, probabilities, level, hypotheses);
  hypotheses.series = (hypotheses.probabilities + 1) * hypotheses.sampled.size();
  for (const std::string& name : record["derived"].keys())
    add_derived(model, posterior, name, probabilities, level, hypotheses);
  if (hypotheses.quantities.empty()) {
    throw InputError("this fit gives no posterior distribution to check; use the method `nested`");
  }
  return hypotheses;
}

}  // namespace lapwing::validate
