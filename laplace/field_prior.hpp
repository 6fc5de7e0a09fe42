#pragma once

#include "core/problem.hpp"
#include "laplace/sites.hpp"

namespace lapwing::laplace {

/// The prior of x at one θ.
class FieldPrior {
 public:
  explicit FieldPrior(const core::Problem& problem) : problem_(&problem), values_(problem.blocks.size()) {}

  void set(Theta theta);
  double log_density(View x) const;
  /// Qm for the coefficients; elsewhere it is zero.
  View coefficient_shift() const { return shift_; }

 private:
  const core::Problem* problem_;
  std::vector<Vector> values_;  // of each block's Q
  Vector shift_;
  double log_normaliser_ = 0;
};

}  // namespace lapwing::laplace
