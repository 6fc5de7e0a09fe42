#pragma once

#include "mcmc/estimate/batch_means.hpp"
#include "mcmc/estimate/scorer.hpp"

namespace lapwing::mcmc {

/// The mass below fixed thresholds of every quantity, which were its quantiles by an earlier estimate. It measures the
/// Monte Carlo error of the quantiles and, where the scores are better than counts, improves them.
class QuantileEstimator {
 public:
  /// The thresholds lie at these increasing probits. If `improves`, they reach beyond 0.1% and 99.9%.
  QuantileEstimator(const Scorer& scorer, std::span<const Marginal> marginals, Vector probits, bool improves,
                    Index chains);

  /// Chains may call this at once.
  void observe(Index chain, const State& state, View values);
  /// Ends a batch of so many draws in each chain.
  void close(Index length) { means_.close(length); }
  double draws() const { return means_.draws(); }

  /// A marginal from counts, moved to pass through what the scores show.
  Marginal improved(Index quantity, const Marginal& from_counts) const;
  /// In probit units: the chance that any quantile at those probits, from 0.1% to 99.9% if it `improves`, errs by more
  /// is `risk`, by Bonferroni's inequality. The counts are of `all_draws`.
  double error(double all_draws, double risk) const;

 private:
  /// The probits of the masses below a quantity's thresholds; empty unless they can improve its marginal.
  Vector probits_of(Index quantity) const;
  void add_standard_errors(Index quantity, double all_draws, Vector& errors) const;

  const Scorer& scorer_;
  Index size_;
  bool improves_;
  Vector probits_, thresholds_;
  std::vector<bool> varies_;
  BatchMeans means_;
};

}  // namespace lapwing::mcmc
