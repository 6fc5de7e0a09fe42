#pragma once

#include "mcmc/parameters.hpp"
#include "mcmc/start/adaptation.hpp"

namespace lapwing::mcmc {

/// A parameter whose starting value the user set.
struct GivenStart {
  Parameter parameter;
  Vector values;  ///< One for each chain. A variance or precision is restated as the sd.
};

/// Reads McmcOptions::init. Throws InputError if it names no parameter that can be set, or an impossible value.
std::vector<GivenStart> given_starts(const core::Problem& problem, const McmcOptions& options);

/// Where chains begin: at the values that were given, and otherwise at random.
struct Starts {
  const core::Problem& problem;
  const Adaptation& adaptation;
  std::vector<GivenStart> given;
  double dispersion = 1;  ///< How many times as widely as the posterior the hyperparameters are spread.
  Vector about;      ///< The point that they are spread about, standardised; if empty, the centre of the adaptation.
  Index groups = 0;  ///< The clusters to fill; if 0, as the adaptation advises.

  /// The field is drawn from its Gaussian approximation, conditioned on any coefficients that were given.
  Chain chain(Index number, core::Random random) const;
};

}  // namespace lapwing::mcmc
