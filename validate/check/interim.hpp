#pragma once

#include "lapwing/check.hpp"
#include "mcmc/summary/draws.hpp"
#include "validate/check/hypotheses.hpp"
#include "validate/check/proportion.hpp"
#include "validate/check/tuning.hpp"

namespace lapwing::validate {

enum class Status { undecided, within, beyond };

/// What the draws say of one hypothesis. Errors are probit(exact mass) − probit(nominal mass).
struct TestResult {
  Proportion mass;
  double error = core::not_a_number;
  /// Holds for this hypothesis alone. That is enough for `agree`, which needs every hypothesis to pass its own test,
  /// and so is false only if the test of one wrong hypothesis fails (Berger 1982).
  Interval own = {-core::infinity, core::infinity};
  /// Holds for all hypotheses at once, by Bonferroni's inequality, as `disagree` needs.
  Interval joint = {-core::infinity, core::infinity};
  Status status = Status::undecided;
};

/// A hypothesis, and the quantity of which it is made.
struct Place {
  Index quantity = -1;
  Index hypothesis = -1;
};

/// What the draws so far show: one look of a group sequential test.
struct InterimAnalysis {
  Verdict verdict = Verdict::undecided;
  Index number = 0;  ///< From 1; 0 if there are no draws.
  double draws = 0;  ///< Of all chains.
  /// How many independent draws they are worth for the slowest quantity.
  double independent = 0;
  double least_trials = core::infinity;          ///< The least Proportion::trials of any quantile.
  std::string obstacle = "no draws were taken";  ///< Why the chains cannot be trusted, or nothing.
  std::vector<TestResult> results;
  double bound = core::infinity;       ///< On the errors from 2.5% to 97.5%.
  double tail_bound = core::infinity;  ///< On those of every quantile.
  Place loosest;                       ///< The central quantile that sets the bound.
  Place worst;                         ///< The quantile that is most surely beyond the tolerance, if any is.
  Place suspect;                       ///< One that seems to be beyond it, but is not shown to be.
};

/// Tests every hypothesis. The `number`-th analysis spends a share of the risk (Lan and DeMets 1983), and the shares of
/// all analyses add up to 1.
InterimAnalysis analyse(const Hypotheses& hypotheses, const BatchMeans& means, const mcmc::Draws& draws, Index number,
                        double tolerance, const Tuning& tuning);

}  // namespace lapwing::validate
