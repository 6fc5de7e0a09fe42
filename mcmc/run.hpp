#pragma once

#include <optional>

#include "core/kept_states.hpp"
#include "core/stopwatch.hpp"
#include "mcmc/chains.hpp"
#include "mcmc/estimate/quantiles.hpp"
#include "mcmc/summary/draws.hpp"
#include "mcmc/summary/field_summary.hpp"
#include "mcmc/summary/pointwise.hpp"

namespace lapwing::mcmc {

/// Chains, and everything that summarises them as they go.
class Run {
 public:
  /// It stores at most `kept` draws of each chain, and takes the criteria from at most `for_criteria`.
  Run(const core::Problem& problem, const FitOptions& options, const Tuning& tuning, Index kept, Index for_criteria);

  /// Until each chain has `length` draws. Returns false if the monitor stopped it. `expected` is for the monitor.
  bool advance_to(Index length, Index expected);
  Index length() const { return length_; }

  /// Draws from now until the first measure() are a pilot of the control variates.
  void use_control_variates();
  /// Starts a QuantileEstimator afresh, at the quantiles as they now stand.
  void measure(Vector probits);
  /// In probit units; NaN if there are too few draws to tell.
  double error() const;

  /// Ends the run. Throws Interrupted if there are no draws.
  core::Inference finish();

 private:
  std::vector<Marginal> marginals() const;
  void observe(Index chain, const State& state);
  void report_marginals(core::Inference& inference) const;
  void report_criteria(core::Inference& inference);

  const FitOptions& options_;
  const Tuning& tuning_;
  core::Stopwatch stopwatch_;
  Quantities quantities_;
  Draws draws_;
  FieldSummary field_;
  std::vector<PointwiseSums> pointwise_;  // of each chain
  std::vector<core::KeptStates> states_;  // of each chain
  Chains chains_;
  Scorer scorer_;
  std::optional<QuantileEstimator> estimator_;
  Index for_criteria_;
  Index length_ = 0;
  bool controlled_ = false;
  bool interrupted_ = false;
  double warming_ = 0;  // seconds
};

}  // namespace lapwing::mcmc
