#pragma once

#include "lapwing/check.hpp"
#include "mcmc/summary/draws.hpp"
#include "validate/check/claims.hpp"
#include "validate/check/mass.hpp"

namespace lapwing::validate {

/// The chance of a false `agree` over a whole run, and that of a false `disagree`.
inline constexpr double check_risk = 0.01;

enum class Standing { undecided, within, beyond };

/// What the draws say of one claim. Errors are probit(exact mass) − probit(nominal mass).
struct Finding {
  Mass mass;
  double error = core::not_a_number;
  /// Holds for this claim alone. That is enough for `agree`, which needs every claim to pass its own test, and so is
  /// false only if the test of one wrong claim fails (Berger 1982).
  Interval own = {-core::infinity, core::infinity};
  /// Holds for all claims at once, by Bonferroni's inequality, as `disagree` needs.
  Interval joint = {-core::infinity, core::infinity};
  Standing standing = Standing::undecided;
};

/// A claim, and the quantity of which it is made.
struct Place {
  Index quantity = -1;
  Index claim = -1;
};

/// What the draws so far show.
struct Look {
  Verdict verdict = Verdict::undecided;
  Index number = 0;  ///< From 1; 0 if there are no draws.
  double draws = 0;  ///< Of all chains.
  /// How many independent draws they are worth for the slowest quantity.
  double independent = 0;
  std::string obstacle = "no draws were taken";  ///< Why the chains cannot be trusted, or nothing.
  std::vector<Finding> findings;
  double bound = core::infinity;       ///< On the errors from 2.5% to 97.5%.
  double tail_bound = core::infinity;  ///< On those of every quantile.
  Place loosest;                       ///< The central quantile that sets the bound.
  Place worst;                         ///< The quantile that is most surely beyond the tolerance, if any is.
  Place suspect;                       ///< One that seems to be beyond it, but is not shown to be.
};

/// Tests every claim. The `number`-th look spends a share of the risk, and the shares of all looks add up to 1.
Look take_look(const Claims& claims, const BatchMeans& means, const mcmc::Draws& draws, Index number, double tolerance);

}  // namespace lapwing::validate
