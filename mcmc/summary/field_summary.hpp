#pragma once

#include "core/problem.hpp"
#include "mcmc/summary/histogram.hpp"
#include "mcmc/summary/pointwise.hpp"

namespace lapwing::mcmc {

/// Summarises the fitted values, effects, curves, criteria, borders and labels, in memory that does not grow with the
/// draws. They are held for one round, and then folded in chain by chain, so the result is the same on any threads.
class FieldSummary {
 public:
  FieldSummary(const core::Problem& problem, Index chains, const Tuning& tuning);

  /// The most draws of each chain that a round can hold.
  Index round_length() const { return round_length_; }
  /// Chains may call this at once.
  void observe(Index chain, const State& state);
  /// Ends a round, in which every chain gave as many draws.
  void fold(int threads);
  void report(core::Inference& inference, int threads) const;

 private:
  /// What one chain has given.
  struct Held {
    Index draws = 0;  // in this round
    Vector values;    // draws by quantities: the predictors, then the effects, then the curves
    std::vector<Vector> thetas;
    Vector boundaries, weights;  // counts for each border, and scratch
    Vector memberships;          // counts for each area and cluster
  };
  /// Of a fitted value, about its first draw.
  struct Moments {
    double origin = 0, sum = 0, squares = 0;
  };

  void fold_tile(Index first, Index last, std::span<const View> parameters);
  void fold_fitted(Index site, View predictors);
  void report_criteria(core::Inference& inference) const;
  void report_counts(core::Inference& inference) const;

  const core::Problem& problem_;
  Tuning tuning_;
  std::vector<Histogram> histograms_;
  std::vector<Moments> fitted_;
  std::vector<SiteCriteria> criteria_;
  Index round_length_;
  std::vector<Held> held_;
  double total_ = 0;  // draws that have been folded
};

}  // namespace lapwing::mcmc
