#pragma once

#include "mcmc/gibbs/centred.hpp"

namespace lapwing::mcmc {

/// The classical baseline: a random-walk Metropolis step for each element of x in turn, with a partner where a
/// constraint needs one. After its start it uses no factorisation and no approximation.
class SingleSiteKernel final : public CentredKernel {
 public:
  SingleSiteKernel(const core::Problem& problem, const Adaptation& adaptation, std::vector<Chain> chains);

 private:
  void update_fields(bool warming) override;
  bool move(Index direction, double step, double curvature, Index k);

  core::SparseMatrix directions_;
  core::SparseMatrix loads_;    // directions by observed sites
  Vector information_;          // a fixed guess at the likelihood's curvature in each direction
  std::vector<Vector> scales_;  // of each chain's steps, in guessed conditional sds
  double adaptations_ = 0;
  Vector log_likelihood_, trial_, trial_values_;
};

}  // namespace lapwing::mcmc
