#pragma once

#include "posterior/derived/program.hpp"

namespace lapwing::posterior {

/// The quantities that a fit has derived, or just the one named, from its record.
DeriveOptions derivations_in(const Result& fit, const std::string& only = {});

/// Throws InputError unless the options are in range, and the posterior is a nested or sampled fit of the model.
void require_joint_posterior(const Model& model, const Posterior& posterior, MonteCarloOptions options,
                             std::string_view what);

}  // namespace lapwing::posterior
