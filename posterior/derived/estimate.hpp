#pragma once

#include "posterior/derived/program.hpp"
#include "posterior/derived/tally.hpp"

namespace lapwing::posterior {

/// The error of a 2.5% quantile from one independent draw, in probit units: √(p(1 − p)) / φ(1.96).
inline constexpr double error_of_one_draw = 2.671;

struct EstimateSettings {
  MonteCarloOptions monte_carlo;
  core::Vector thresholds;     ///< Of `p_exceed`, for each quantity.
  core::Vector probabilities;  ///< Of the quantiles that are reported.
  bool keeps_scale = false;    ///< Holds every marginal on the identity scale.
  /// The most that the linear parts of one quantity may cost. Beyond it they are drawn too, and state their error.
  double seconds_for_solves = 30;
  bool samples_further = true;  ///< Whether chains go on if the fit's own draws are worth too few.
};

struct Estimates {
  struct Quantity {
    std::vector<Estimate> groups;
    core::Index draws = 0;  ///< 0 if it is deterministic.
    double error = 0;       ///< The Monte Carlo standard error of its 2.5% and 97.5% quantiles, in probit units.
  };
  std::vector<Quantity> quantities;
  std::vector<std::string> warnings;
};

/// After a nested fit, a monotone function of one linear function of the field is deterministic. All else is drawn.
Estimates estimate(const Program& program, const Posterior& posterior, const EstimateSettings& settings);

}  // namespace lapwing::posterior
