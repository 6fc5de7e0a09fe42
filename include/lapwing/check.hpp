#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "lapwing/posterior.hpp"

namespace lapwing {

enum class Verdict {
  agree,      ///< Every quantile from 2.5% to 97.5% is shown to be within the tolerance.
  disagree,   ///< Some quantile, in the far tails too, is shown to be beyond it.
  undecided,  ///< Neither was shown before the run ended.
};

std::string_view name_of(Verdict verdict);

struct CheckOptions {
  double tolerance = 0.15;  ///< The error allowed in a quantile, in probit units: sds, for a normal posterior.
  double budget = 60;       ///< Seconds after which sampling ends, decided or not. It may be infinite.
  /// Draws in each chain after which sampling ends. Unlike the budget, it does not depend on the machine.
  std::optional<int> most_draws;
  /// The sampler, with two chains or more. Its `draws` is ignored.
  McmcOptions mcmc;
  int threads = 0;  ///< 0 uses every core. It changes only how far the budget goes.
  std::uint64_t seed = 1;
  Monitor monitor;
};

struct Check {
  Verdict verdict = Verdict::undecided;
  /// No quantile from 2.5% to 97.5% is out by more than this, in probit units. Infinite if the chains have not mixed.
  double bound = 0;
  /// The table "check", the sampler's tables and the fit's; `reason` in its record explains the verdict.
  Result result;
};

/// Samples the exact posterior of `model` until it can say whether the marginals of `posterior` are right. The chance
/// of a false `agree`, and that of a false `disagree`, is held to 1%. Throws InputError for a bad option, or a
/// posterior that is not this model's.
Check check(const Model& model, const Posterior& posterior, const CheckOptions& options = {});

}  // namespace lapwing
