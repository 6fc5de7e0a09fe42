#include "validate/check/interim.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/normal.hpp"

namespace lapwing::validate {
namespace {

/// A telescoping series that falls slowly over the first dozen analyses, where most runs end.
double share_of_risk(Index number) {
  constexpr double delay = 8;
  return delay / ((number + delay - 1) * (number + delay));
}

/// A rare event is seen too seldom to show its own autocorrelation, so each hypothesis is given at least that of the
/// quantiles between it and the median.
void estimate_masses(const Hypotheses& hypotheses, const Quantity& quantity, const BatchMeans& means,
                     InterimAnalysis& interim) {
  const auto estimate = [&](Index hypothesis, double& inflation) {
    BatchMeans::Moments moments = means.moments(hypotheses.all[hypothesis].series);
    moments.inflation = inflation = std::max(inflation, moments.inflation);
    interim.results[hypothesis].mass = Proportion(moments, means.draws());
  };
  Index median = quantity.first;
  while (median < quantity.end - 1 && hypotheses.all[median].nominal < 0.5) ++median;
  double inflation = 1;
  for (Index hypothesis = median; hypothesis >= quantity.first; --hypothesis) estimate(hypothesis, inflation);
  inflation = 1;
  for (Index hypothesis = median; hypothesis < quantity.end; ++hypothesis) estimate(hypothesis, inflation);
}

std::string unmixed_parameter(const mcmc::Draws& draws, const Tuning& tuning) {
  for (Index k = 0; k < count(draws.parameters()); ++k) {
    if (draws.parameters()[k].power != 1) continue;
    const double rhat = mcmc::mixing(draws.series(k)).rhat;
    if (rhat > tuning.sampler.greatest_rhat) {
      return fmt::format("the chains have not mixed (R-hat is {:.3f} for `{}`)", rhat, draws.parameters()[k].name);
    }
  }
  return {};
}

void judge_chains(const Hypotheses& hypotheses, const BatchMeans& means, const mcmc::Draws& draws, const Tuning& tuning,
                  InterimAnalysis& interim) {
  const Quantity* slowest = &hypotheses.quantities.front();
  interim.independent = interim.draws;
  for (const Quantity& quantity : hypotheses.quantities) {
    for (Index hypothesis = quantity.first; hypothesis < quantity.end; ++hypothesis) {
      const double nominal = hypotheses.all[hypothesis].nominal;
      if (hypotheses.all[hypothesis].is_hpd || nominal < 0.25 || nominal > 0.75) continue;
      const double independent = interim.draws / means.moments(hypotheses.all[hypothesis].series).inflation;
      if (independent >= interim.independent) continue;
      interim.independent = independent;
      slowest = &quantity;
    }
  }
  if (interim.independent < tuning.least_trusted_draws) {
    interim.obstacle =
        fmt::format("the chains are short (they are worth {:.0f} independent draws of `{}`, and need {})",
                    std::floor(interim.independent), slowest->name, tuning.least_trusted_draws);
  } else {
    interim.obstacle = unmixed_parameter(draws, tuning);
  }
}

Interval error_band(const Proportion& mass, const Hypothesis& hypothesis, double z) {
  const Interval band = mass.band(z);
  const double nominal = core::probit(hypothesis.nominal);
  return {core::probit(band.low) - nominal, core::probit(band.high) - nominal};
}

double greatest_error(Interval band) { return std::max(-band.low, band.high); }
double least_error(Interval band) { return std::max({band.low, -band.high, 0.0}); }

void test_hypotheses(const Hypotheses& hypotheses, double degrees_of_freedom, double tolerance, const Tuning& tuning,
                     InterimAnalysis& interim) {
  const double risk = tuning.risk * share_of_risk(interim.number);
  const double own_z = critical_value(risk, degrees_of_freedom);
  const double joint_z = critical_value(risk / (2.0 * count(hypotheses.all)), degrees_of_freedom);
  for (Index k = 0; k < count(hypotheses.all); ++k) {
    TestResult& result = interim.results[k];
    result.own = error_band(result.mass, hypotheses.all[k], own_z);
    result.joint = error_band(result.mass, hypotheses.all[k], joint_z);
    if (greatest_error(result.own) <= tolerance) result.status = Status::within;
    if (least_error(result.joint) > tolerance) result.status = Status::beyond;
  }
}

void reach_verdict(const Hypotheses& hypotheses, double tolerance, const Tuning& tuning, InterimAnalysis& interim) {
  interim.bound = interim.tail_bound = 0;
  double shown = tolerance;
  double suspected = tolerance;
  for (Index k = 0; k < count(hypotheses.quantities); ++k) {
    const Quantity& quantity = hypotheses.quantities[k];
    if (quantity.restates_sd()) continue;
    const double suspicious_z = quantity.is_parameter() ? tuning.suspicious_parameter_z : tuning.suspicious_fitted_z;
    for (Index hypothesis = quantity.first; hypothesis < quantity.end - 1; ++hypothesis) {
      const TestResult& result = interim.results[hypothesis];
      const auto keep_greatest = [&](double value, double& greatest, Place& place) {
        if (value <= greatest) return;
        greatest = value;
        place = {k, hypothesis};
      };
      interim.tail_bound = std::max(interim.tail_bound, greatest_error(result.own));
      interim.least_trials = std::min(interim.least_trials, result.mass.trials);
      if (hypotheses.all[hypothesis].is_central())
        keep_greatest(greatest_error(result.own), interim.bound, interim.loosest);
      if (std::abs(result.error) <= tolerance) continue;
      keep_greatest(least_error(result.joint), shown, interim.worst);
      keep_greatest(least_error(error_band(result.mass, hypotheses.all[hypothesis], suspicious_z)), suspected,
                    interim.suspect);
    }
  }
  if (interim.bound <= tolerance) interim.verdict = Verdict::agree;
  if (interim.worst.hypothesis >= 0) interim.verdict = Verdict::disagree;
}

}  // namespace

InterimAnalysis analyse(const Hypotheses& hypotheses, const BatchMeans& means, const mcmc::Draws& draws, Index number,
                        double tolerance, const Tuning& tuning) {
  InterimAnalysis interim{
      .number = number, .draws = means.draws(), .results = std::vector<TestResult>(hypotheses.all.size())};
  for (const Quantity& quantity : hypotheses.quantities) estimate_masses(hypotheses, quantity, means, interim);
  for (Index k = 0; k < count(hypotheses.all); ++k) {
    interim.results[k].error = core::probit(interim.results[k].mass.estimate) - core::probit(hypotheses.all[k].nominal);
  }
  judge_chains(hypotheses, means, draws, tuning, interim);
  if (!interim.obstacle.empty()) return interim;
  test_hypotheses(hypotheses, means.degrees_of_freedom(), tolerance, tuning, interim);
  reach_verdict(hypotheses, tolerance, tuning, interim);
  return interim;
}

}  // namespace lapwing::validate
