#pragma once

#include "core/inference.hpp"
#include "core/problem.hpp"
#include "lapwing/options.hpp"

namespace lapwing::mcmc {

/// Samples the exact posterior with FitOptions::mcmc, and summarises the draws. Its tables are "draws", "chains" and,
/// for a model with clusters, "clusters".
core::Inference fit_mcmc(const core::Problem& problem, const FitOptions& options);

}  // namespace lapwing::mcmc
