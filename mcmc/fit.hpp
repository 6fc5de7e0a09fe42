#pragma once

#include "core/inference.hpp"
#include "core/problem.hpp"
#include "lapwing/options.hpp"
#include "mcmc/tuning.hpp"

namespace lapwing::mcmc {

/// Samples the exact posterior with FitOptions::mcmc, and summarises the draws. Its tables are "draws", "chains" and,
/// for a model with clusters, "clusters". `diagnostics.error` bounds the Monte Carlo error of the quantiles in
/// FitOptions::summary, for all quantities at once, in probit units.
core::Inference fit_mcmc(const core::Problem& problem, const FitOptions& options, const Tuning& tuning = {});

/// Samples until `diagnostics.error`, which here covers every quantile from 0.1% to 99.9%, is at most `tolerance`, or
/// until it has taken affordable_draws() for `seconds`. It is repeatable, and its memory does not grow with the draws,
/// of which "draws" keeps an even selection. McmcOptions::draws is ignored. It does not warn of an error that remains.
///
/// With control variates, 0.03 takes about 200,000 draws, and the cost grows as the inverse square.
core::Inference fit_to_tolerance(const core::Problem& problem, const FitOptions& options, double tolerance,
                                 double seconds = 60, const Tuning& tuning = {});

/// About how many draws, of all chains together, fit_to_tolerance() takes in so many seconds of one core. It is judged
/// from the problem's size, and not by any clock.
double affordable_draws(const core::Problem& problem, double seconds, const Tuning& tuning = {});

}  // namespace lapwing::mcmc
