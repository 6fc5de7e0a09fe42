#pragma once

#include <string>
#include <utility>
#include <vector>

#include "lapwing/model.hpp"
#include "lapwing/options.hpp"
#include "lapwing/result.hpp"

namespace lapwing {

/// Priors to try in place of the model's own. A parameter that is not named keeps what it had.
struct Alternative {
  std::string label;
  std::vector<std::string> priors;                    ///< As in ModelOptions.
  std::vector<std::pair<std::string, double>> fixed;  ///< Likewise.
};

struct LearnOptions {
  /// How each set of priors is fitted: by the method `nested` or `mcmc`. Its `summary.level` is the mass of the
  /// equal-tailed intervals.
  FitOptions fit;
  /// If there are none: each sd's prior made three times narrower, and wider, and the fair prior of a BYM term.
  std::vector<Alternative> alternatives;
  int draws = 4000;   ///< Behind the prior and the posterior of ψ, the spatial share of a BYM term's variation.
  int starts = 4;     ///< Single-site chains from different starting values; 0 runs none.
  int sweeps = 1000;  ///< The length of each of those chains.
};

/// What the data identify. The table "learn" puts prior beside posterior for each parameter and for ψ, with their
/// overlap, under each set of priors, and "densities" holds the curves. "fair" gives the priors that centre ψ on one
/// half. "starts" holds the chains, and "mixing" says which of them remember where they began.
Result learn(const Model& model, const LearnOptions& options = {});

}  // namespace lapwing
