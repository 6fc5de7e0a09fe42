#pragma once

#include "lapwing/check.hpp"
#include "mcmc/tuning.hpp"

namespace lapwing::validate {

/// The thresholds and budgets of check().
struct Tuning {
  double risk = 0.01;                   ///< Of a false `agree` over a whole run, and of a false `disagree`.
  double first_look = 1200;             ///< Draws of all chains: just above `least_trusted_draws`.
  double look_spacing = 1.3;            ///< Closer looks would spend the risk faster than they save draws.
  core::Index shortest_batch = 8;       ///< Longer than the block sampler's memory.
  double batch_share = 1.0 / 64;        ///< Of the draws so far, so that batches outgrow any autocorrelation.
  double least_trusted_draws = 1000;    ///< With fewer independent ones, batches are too short to measure it.
  double draws_for_tails = 10'000;      ///< `agree` waits until 10 are expected beyond each 0.1% quantile,
  double patience = 16;                 ///< and so many times longer while a quantile is suspected.
  double suspicious_parameter_z = 0.5;  ///< Standard errors beyond the tolerance at which one is suspected.
  double suspicious_fitted_z = 2;       ///< Fitted values are so many that some would pass that by chance.
  core::Index kept_per_chain = 4096;    ///< Draws that are stored; the verdict uses all.
  mcmc::Tuning sampler;
};

Check check(const Model& model, const Posterior& posterior, const CheckOptions& options, const Tuning& tuning);

}  // namespace lapwing::validate
