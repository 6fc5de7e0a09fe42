#pragma once

#include "grid/integrate.hpp"
#include "grid/latent/evidence.hpp"

namespace lapwing::grid {

/// Finds, site by site, what the model-choice criteria are made of. One scorer serves one thread.
class SiteScorer {
 public:
  SiteScorer(const Evidence& evidence, std::span<const WeightedPoint> points) : evidence_(evidence), points_(points) {}

  /// Fills one observed site's entries of `scores`, given its marginal. Returns whether its leave-one-out figures can
  /// be trusted: they reweight the grid, which may not reach where the other responses alone would put θ.
  bool score(Index site, const Marginal& fitted, core::Pointwise& scores);

 private:
  void score_fit(Index site, const Marginal& fitted, core::Pointwise& scores);
  bool score_prediction(Index site, core::Pointwise& scores);

  const Evidence& evidence_;
  std::span<const WeightedPoint> points_;
  Vector constants_;  // of the site's log likelihood, at each point
  Vector log_likelihoods_;
  Vector weights_;
};

}  // namespace lapwing::grid
