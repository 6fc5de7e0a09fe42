#pragma once

#include "lapwing/check.hpp"
#include "mcmc/tuning.hpp"

namespace lapwing::validate {

/// The thresholds and budgets of check().
struct Tuning {
  double risk = 0.01;                   ///< Of a false `agree` over a whole run, and of a false `disagree`.
  double pilot_draws = 200;             ///< Of all chains, to fit the control variates; they are not scored.
  double first_look = 1200;             ///< Draws of all chains: just above `least_trusted_draws`.
  double look_spacing = 1.3;            ///< Closer looks would spend the risk faster than they save draws.
  double least_trusted_draws = 1000;    ///< With fewer independent ones, batches are too short to measure it.
  double draws_for_tails = 10'000;      ///< `agree` waits until each tail is known as well as from so many,
  double patience = 16;                 ///< and so many times longer while a quantile is suspected.
  double suspicious_parameter_z = 0.5;  ///< Standard errors beyond the tolerance at which one is suspected.
  double suspicious_fitted_z = 2;       ///< Fitted values are so many that some would pass that by chance.
  core::Index kept_per_chain = 4096;    ///< Draws that are stored; the verdict uses all.
  double least_criterion_gap = 2;       ///< In deviance: a smaller error would change no choice of model.
  double log_cpo_slack = 0.01;          ///< For each row: reweighted draws overstate it, and that bias adds up.
  /// The hyperparameters are the last to be decided, as the control variates serve only the field.
  mcmc::Tuning sampler{.least_moves = 5};
};

Check check(const Model& model, const Posterior& posterior, const CheckOptions& options, const Tuning& tuning);

}  // namespace lapwing::validate
