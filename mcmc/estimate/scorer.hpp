#pragma once

#include "mcmc/quantities.hpp"

namespace lapwing::mcmc {

/// Gives each draw a score against each threshold of each quantity, whose posterior mean is the exact mass below it.
///
/// The plain score is 1 or 0. Where the state carries what Kernel::expose() asks for, a linear quantity has a control
/// variate from Stein's identity (stein.hpp), and a function of θ is averaged over the two ends of each proposal, which
/// recycles those that are refused. Both keep the mean, and cut the variance most in the tails.
class Scorer {
 public:
  Scorer(const Quantities& quantities, Index chains, const Tuning& tuning);

  /// Takes a pilot draw, with Quantities::read() of it. Chains may call this at once.
  void learn(Index chain, const State& state, View values);
  /// Ends the pilot: fits each quantity's skew, and leaves to counting those whose Gaussian is poor.
  void settle();
  /// How many quantities have a control variate.
  Index controlled() const;

  /// `thresholds` holds rows with one for each quantity. Adds the scores to
  /// `sums` and their squares to `squares`, which are laid out alike. Chains may call this at once.
  void score(const State& state, View values, View thresholds, Span sums, Span squares) const;

 private:
  /// Of the regression of the standardised residual on what a skew would make it.
  struct Sums {
    double draws = 0, spread = 0, xx = 0, xy = 0, yy = 0;
  };
  void recycle(const State& state, Index quantity, View thresholds, Span sums, Span squares) const;

  const Quantities& quantities_;
  double greatest_residual_;
  std::vector<std::vector<Sums>> pilots_;
  Vector skew_;  // NaN for a quantity that is counted
};

}  // namespace lapwing::mcmc
