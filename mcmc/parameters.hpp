#pragma once

#include <string>

#include "core/problem.hpp"
#include "mcmc/kernel.hpp"

namespace lapwing::mcmc {

/// A number that is read from each state, and has a column in the table of draws.
struct Parameter {
  enum class Kind { coefficient, hyperparameter, derived, level };

  std::string name;
  Kind kind = Kind::coefficient;
  Index index = 0;   ///< Among those of its kind.
  double power = 1;  ///< Of an sd: 2 for its variance, and −2 for its precision.

  double of(const core::Problem& problem, const State& state) const;
};

/// The coefficients, free hyperparameters, derived values and levels of clusters, as parameters.csv names them.
std::vector<Parameter> parameters_of(const core::Problem& problem);

}  // namespace lapwing::mcmc
