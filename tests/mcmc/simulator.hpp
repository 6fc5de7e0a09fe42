#pragma once

#include <string>

#include "core/problem.hpp"
#include "core/random.hpp"
#include "lapwing/model.hpp"

// Data sets drawn from the prior, on a small lattice. Nothing here uses the library's densities or precisions.

namespace lapwing::testing {

struct Simulated {
  core::Problem problem;
  std::vector<std::pair<std::string, double>> parameters;  ///< The true values.
  core::Vector predictors;                                 ///< By row, without the offset.
};

using Simulator = Simulated (*)(core::Random&);

/// Conjugate priors on the precisions, and a covariate.
Simulated poisson_bym(core::Random& random);
/// Priors that need slice steps, one missing response, and counts under 3 suppressed.
Simulated binomial_leroux(core::Random& random);
/// Three groups, whose levels have a prior sd of 1.
Simulated poisson_localised(core::Random& random);

}  // namespace lapwing::testing
