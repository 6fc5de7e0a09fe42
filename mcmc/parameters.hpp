#pragma once

#include <string>

#include "core/marginal.hpp"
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
  /// For a hyperparameter or a derived value.
  double of(const core::Problem& problem, Theta theta) const;
  bool follows_theta() const { return kind == Kind::hyperparameter || kind == Kind::derived; }
  /// Onto its range.
  core::MarginalLink link(const core::Problem& problem) const;
};

/// The coefficients, free hyperparameters, derived values and levels of clusters, as parameters.csv names them.
std::vector<Parameter> parameters_of(const core::Problem& problem);

}  // namespace lapwing::mcmc
