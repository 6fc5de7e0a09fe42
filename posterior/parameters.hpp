#pragma once

#include "core/inference.hpp"
#include "core/problem.hpp"

namespace lapwing::posterior {

/// The rows of the table of parameters.
struct Parameters {
  std::vector<std::string> names;
  std::vector<Marginal> marginals;
  /// The rows of variances and precisions that no prior was given on. They only repeat their sds.
  std::vector<std::size_t> restatements;
  /// For each parameter with a prior: its density at points `x` that span the posterior.
  Value prior_curves = Value::object();
  std::vector<std::string> warnings;
};

/// Coefficients, hyperparameters, each sd's variance and precision, and derived quantities. If they are `integrated`
/// over, and not estimated at a point, the moments that are infinite are blanked and reported.
Parameters list_parameters(const core::Problem& problem, const core::Inference& inference, bool integrated);

}  // namespace lapwing::posterior
