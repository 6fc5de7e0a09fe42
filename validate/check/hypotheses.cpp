#include "validate/check/hypotheses.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/marginal.hpp"
#include "core/normal.hpp"
#include "lapwing/error.hpp"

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
  const bool is_fitted = quantity.site >= 0;
  if (!(marginal.quantile(0.001) < marginal.quantile(0.999))) {
    if (!quantity.restates_sd()) hypotheses.unchecked.push_back(quantity.name);
    return;
  }
  quantity.first = count(hypotheses.all);
  for (const double probability : probabilities) {
    if (is_fitted) {
      hypotheses.all.push_back(
          {.nominal = probability, .high = core::argument_at(marginal, core::probit(probability))});
    } else if (is_representable(marginal, probability)) {
      hypotheses.all.push_back({.nominal = probability, .high = marginal.quantile(probability)});
    }
  }
  const Interval hpd = marginal.hpd(level);
  const core::MarginalLink link = is_fitted ? core::MarginalAccess::link(marginal) : core::MarginalLink{};
  hypotheses.all.push_back({level, core::unapply(link, hpd.low), core::unapply(link, hpd.high), true});
  quantity.end = count(hypotheses.all);
  hypotheses.quantities.push_back(std::move(quantity));
}

}  // namespace

Hypotheses hypotheses_of(const core::Problem& problem, const Posterior& posterior) {
  const Value& record = posterior.result().record;
  const Vector probabilities = probabilities_to_check(record["summary"]);
  const double level = record["summary"]["level"].number();

  Hypotheses hypotheses;
  for (const mcmc::Parameter& parameter : mcmc::parameters_of(problem)) {
    add_quantity({parameter.name, &posterior.parameter(parameter.name), parameter}, probabilities, level, hypotheses);
  }
  for (Index row = 0; row < count(problem.site_of_row); ++row) {
    const Index site = problem.site_of_row[row];
    if (site < 0) continue;
    add_quantity({fmt::format("fitted[{}]", row + 1), &posterior.fitted(row), {}, site}, probabilities, level,
                 hypotheses);
  }
  if (hypotheses.quantities.empty()) {
    throw InputError("this fit gives no posterior distribution to check; use the method `nested`");
  }
  return hypotheses;
}

}  // namespace lapwing::validate
