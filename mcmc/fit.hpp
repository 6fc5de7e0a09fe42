#pragma once

#include "core/inference.hpp"
#include "core/problem.hpp"
#include "lapwing/options.hpp"
#include "mcmc/tuning.hpp"

namespace lapwing::mcmc {

/// Samples the exact posterior with FitOptions::mcmc, and summarises the draws. Its tables are "draws", "chains" and,
/// for a model with clusters, "clusters".
core::Inference fit_mcmc(const core::Problem& problem, const FitOptions& options, const Tuning& tuning = {});

}  // namespace lapwing::mcmc
