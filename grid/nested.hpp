#pragma once

#include "core/inference.hpp"
#include "core/problem.hpp"
#include "grid/tuning.hpp"
#include "lapwing/options.hpp"

namespace lapwing::grid {

struct NestedFit {
  core::Inference inference;
  double error = 0;    ///< An upper estimate for the worst quantile from 0.1% to 99.9%, in probit units.
  std::string cause;   ///< Of most of that error, in words.
  double seconds = 0;  ///< The cost of the plain fit, worked out from its size.
};

/// Whether the user has set the grid or left out the correction, so that the fit must not tune itself.
bool is_by_hand(const FitOptions& options);

/// The nested Laplace fit: every marginal, integrated over the hyperparameters, and over any very skewed coefficients.
/// It does not warn of an error that remains.
NestedFit fit_nested(const core::Problem& problem, const FitOptions& options, const Tuning& tuning);

/// The joint mode of the latent field at the mode of the hyperparameters, with Gaussian standard errors.
core::Inference fit_mode(const core::Problem& problem, const FitOptions& options);

}  // namespace lapwing::grid
