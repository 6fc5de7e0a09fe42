#pragma once

#include "core/inference.hpp"
#include "mcmc/quantities.hpp"
#include "mcmc/summary/histogram.hpp"

namespace lapwing::mcmc {

/// Summarises the quantities, borders and labels, in memory that does not grow with the draws. They are held for one
/// round, and then folded in chain by chain, so the result is the same on any threads.
class FieldSummary {
 public:
  FieldSummary(const Quantities& quantities, Index chains, const Tuning& tuning);

  /// The most draws of each chain that a round can hold.
  Index round_length() const { return round_length_; }
  /// Returns Quantities::read() of the state. Chains may call this at once.
  View observe(Index chain, const State& state);
  /// Ends a round, in which every chain gave as many draws.
  void fold(int threads);

  /// One for each quantity.
  std::vector<Marginal> marginals(int threads) const;
  /// The predictors' means, the boundaries and the table "clusters".
  void report(core::Inference& inference) const;

 private:
  /// What one chain has given.
  struct Held {
    Index draws = 0;             // in this round
    Vector values;               // draws by quantities
    Vector boundaries, weights;  // counts for each border, and scratch
    Vector memberships;          // counts for each area and cluster
  };
  /// Of a quantity on its reported scale, about its first draw.
  struct Moments {
    double origin = 0, sum = 0, squares = 0;
  };

  void fold_tile(Index first, Index last, Index draws);

  const Quantities& quantities_;
  const core::Problem& problem_;
  std::vector<Histogram> histograms_;
  std::vector<Moments> moments_;  // where there is a link
  Index round_length_;
  std::vector<Held> held_;
  double total_ = 0;  // draws that have been folded
};

}  // namespace lapwing::mcmc
