#pragma once

#include <optional>

#include "mcmc/clusters/clusters.hpp"
#include "mcmc/gibbs/conditionals.hpp"

namespace lapwing::mcmc {

/// The frame of the classical samplers: the hyperparameters given the field, then the field given them, then any
/// clusters.
class CentredKernel : public Kernel {
 public:
  CentredKernel(const core::Problem& problem, const Adaptation& adaptation, std::vector<Chain> chains)
      : Kernel(std::move(chains)),
        problem_(problem),
        conditionals_(problem),
        precisions_(size(), PriorPrecision(problem)) {
    if (problem.clusters) clusters_.emplace(problem, adaptation);
  }

  void step(bool warming) final {
    for (Index k = 0; k < size(); ++k) {
      conditionals_.update(chains()[k]);
      precisions_[k].set(chains()[k].state.theta);
    }
    update_fields(warming);
    for (Index k = 0; k < size(); ++k) {
      State& state = chains()[k].state;
      if (clusters_) {
        clusters_->update(chains()[k], precisions_[k]);
      } else {
        core::multiply(problem_.design, state.x, state.predictor);  // afresh, so that rounding does not build up
      }
    }
  }

 protected:
  /// Moves each chain's x, and its observed sites' predictors with it.
  virtual void update_fields(bool warming) = 0;

  const core::Problem& problem() const { return problem_; }
  std::span<const PriorPrecision> precisions() const { return precisions_; }

 private:
  const core::Problem& problem_;
  Conditionals conditionals_;
  std::vector<PriorPrecision> precisions_;
  std::optional<ClusterMoves> clusters_;
};

}  // namespace lapwing::mcmc
