#include "validate/check/look.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/normal.hpp"

namespace lapwing::validate {
namespace {

constexpr double greatest_trusted_rhat = 1.01;
/// With fewer independent draws than this, batches are too short beside the autocorrelation to measure it.
constexpr double least_trusted_draws = 1000;
/// A quantile is suspected if it is this many standard errors beyond the tolerance. Fitted values are so many that
/// some would always pass the lower mark by chance.
constexpr double suspicious_parameter_z = 0.5;
constexpr double suspicious_fitted_z = 2;

/// A telescoping series that falls slowly over the first dozen looks, where most runs end.
double share_of_risk(Index look) {
  constexpr double delay = 8;
  return delay / ((look + delay - 1) * (look + delay));
}

/// A rare event is seen too seldom to show its own autocorrelation, so each claim is given at least that of the
/// quantiles between it and the median.
void estimate_masses(const Claims& claims, const Quantity& quantity, const BatchMeans& means, Look& look) {
  const auto estimate = [&](Index claim, double& inflation) {
    BatchMeans::Moments moments = means.moments(claim);
    moments.inflation = inflation = std::max(inflation, moments.inflation);
    look.findings[claim].mass = Mass(moments, means.draws());
  };
  Index median = quantity.first;
  while (median < quantity.end - 1 && claims.all[median].nominal < 0.5) ++median;
  double inflation = 1;
  for (Index claim = median; claim >= quantity.first; --claim) estimate(claim, inflation);
  inflation = 1;
  for (Index claim = median; claim < quantity.end; ++claim) estimate(claim, inflation);
}

std::string unmixed_parameter(const mcmc::Draws& draws) {
  for (Index k = 0; k < count(draws.parameters()); ++k) {
    if (draws.parameters()[k].power != 1) continue;
    const double rhat = mcmc::mixing(draws.series(k)).rhat;
    if (rhat > greatest_trusted_rhat) {
      return fmt::format("the chains have not mixed (R-hat is {:.3f} for `{}`)", rhat, draws.parameters()[k].name);
    }
  }
  return {};
}

void judge_chains(const Claims& claims, const BatchMeans& means, const mcmc::Draws& draws, Look& look) {
  const Quantity* slowest = &claims.quantities.front();
  look.independent = look.draws;
  for (const Quantity& quantity : claims.quantities) {
    for (Index claim = quantity.first; claim < quantity.end; ++claim) {
      const double nominal = claims.all[claim].nominal;
      if (claims.all[claim].is_hpd || nominal < 0.25 || nominal > 0.75) continue;
      const double independent = look.draws / means.moments(claim).inflation;
      if (independent >= look.independent) continue;
      look.independent = independent;
      slowest = &quantity;
    }
  }
  if (look.independent < least_trusted_draws) {
    look.obstacle = fmt::format("the chains are short (they are worth {:.0f} independent draws of `{}`, and need {})",
                                std::floor(look.independent), slowest->name, least_trusted_draws);
  } else {
    look.obstacle = unmixed_parameter(draws);
  }
}

Interval error_band(const Mass& mass, const Claim& claim, double z) {
  const Interval band = mass.band(z);
  const double nominal = core::probit(claim.nominal);
  return {core::probit(band.low) - nominal, core::probit(band.high) - nominal};
}

double greatest_error(Interval band) { return std::max(-band.low, band.high); }
double least_error(Interval band) { return std::max({band.low, -band.high, 0.0}); }

void test_claims(const Claims& claims, double degrees_of_freedom, double tolerance, Look& look) {
  const double risk = check_risk * share_of_risk(look.number);
  const double own_z = critical_value(risk, degrees_of_freedom);
  const double joint_z = critical_value(risk / (2.0 * count(claims.all)), degrees_of_freedom);
  for (Index k = 0; k < count(claims.all); ++k) {
    Finding& finding = look.findings[k];
    finding.own = error_band(finding.mass, claims.all[k], own_z);
    finding.joint = error_band(finding.mass, claims.all[k], joint_z);
    if (greatest_error(finding.own) <= tolerance) finding.standing = Standing::within;
    if (least_error(finding.joint) > tolerance) finding.standing = Standing::beyond;
  }
}

void reach_verdict(const Claims& claims, double tolerance, Look& look) {
  look.bound = look.tail_bound = 0;
  double shown = tolerance;
  double suspected = tolerance;
  for (Index k = 0; k < count(claims.quantities); ++k) {
    const Quantity& quantity = claims.quantities[k];
    if (quantity.restates_sd()) continue;
    const double suspicious_z = quantity.site < 0 ? suspicious_parameter_z : suspicious_fitted_z;
    for (Index claim = quantity.first; claim < quantity.end - 1; ++claim) {
      const Finding& finding = look.findings[claim];
      const auto keep_greatest = [&](double value, double& greatest, Place& place) {
        if (value <= greatest) return;
        greatest = value;
        place = {k, claim};
      };
      look.tail_bound = std::max(look.tail_bound, greatest_error(finding.own));
      if (claims.all[claim].is_central()) keep_greatest(greatest_error(finding.own), look.bound, look.loosest);
      if (std::abs(finding.error) <= tolerance) continue;
      keep_greatest(least_error(finding.joint), shown, look.worst);
      keep_greatest(least_error(error_band(finding.mass, claims.all[claim], suspicious_z)), suspected, look.suspect);
    }
  }
  if (look.bound <= tolerance) look.verdict = Verdict::agree;
  if (look.worst.claim >= 0) look.verdict = Verdict::disagree;
}

}  // namespace

Look take_look(const Claims& claims, const BatchMeans& means, const mcmc::Draws& draws, Index number,
               double tolerance) {
  Look look{.number = number, .draws = means.draws(), .findings = std::vector<Finding>(claims.all.size())};
  for (const Quantity& quantity : claims.quantities) estimate_masses(claims, quantity, means, look);
  for (Index k = 0; k < count(claims.all); ++k) {
    look.findings[k].error = core::probit(look.findings[k].mass.estimate) - core::probit(claims.all[k].nominal);
  }
  judge_chains(claims, means, draws, look);
  if (!look.obstacle.empty()) return look;
  test_claims(claims, means.degrees_of_freedom(), tolerance, look);
  reach_verdict(claims, tolerance, look);
  return look;
}

}  // namespace lapwing::validate
