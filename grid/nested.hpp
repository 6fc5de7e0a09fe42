#pragma once

#include "core/inference.hpp"
#include "core/problem.hpp"
#include "grid/tuning.hpp"
#include "lapwing/options.hpp"

namespace lapwing::grid {

/// The nested Laplace fit: every marginal, integrated over the hyperparameters.
core::Inference fit_nested(const core::Problem& problem, const FitOptions& options, const Tuning& tuning = {});

/// The joint mode of the latent field at the mode of the hyperparameters, with Gaussian standard errors.
core::Inference fit_mode(const core::Problem& problem, const FitOptions& options);

}  // namespace lapwing::grid
