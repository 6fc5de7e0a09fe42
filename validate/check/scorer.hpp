#pragma once

#include "validate/check/conditional_prior.hpp"

namespace lapwing::validate {

/// Gives each hypothesis a score for each draw, whose posterior mean is the exact mass of the hypothesis's interval.
///
/// The plain score is 1 if the draw lies in the interval. For a fitted value it is, where possible, the probability of
/// that given the rest of the field, which has the same mean and a smaller variance (Gelfand and Smith 1990). The
/// choice between the two depends only on what is conditioned on, so it adds no bias.
class Scorer {
 public:
  Scorer(const core::Problem& problem, const Hypotheses& hypotheses, Index chains);

  /// Adds one score for each hypothesis to `sums`, and its square to `squares`. Chains may call this at once.
  void score(Index chain, const mcmc::State& state, Span sums, Span squares);
  /// How many quantities can be scored by conditional probabilities.
  Index conditioned() const;

 private:
  /// Gauss-Legendre panels between the ends of one quantity's hypotheses, and beyond them. Empty if it is only counted.
  struct Panels {
    double low = 0;
    double high = 0;
    Vector nodes, weights;
    Vector log_likelihood;                       // at the nodes; empty if it depends on θ
    std::vector<std::pair<Index, Index>> spans;  // of each hypothesis, in panels
  };
  struct Scratch {
    ConditionalPrior prior;
    Vector masses, below;
  };

  Panels panels_for(const Quantity& quantity) const;
  /// Fills `below` with the conditional mass below each edge of the panels. Returns false if they cannot resolve it.
  bool integrate(Index site, const Panels& panels, const mcmc::State& state, Scratch& scratch) const;

  const core::Problem& problem_;
  const Hypotheses& hypotheses_;
  std::vector<Panels> panels_;
  std::vector<Scratch> scratch_;
};

}  // namespace lapwing::validate
