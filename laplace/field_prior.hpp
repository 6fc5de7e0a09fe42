#pragma once

#include "core/problem.hpp"
#include "laplace/sites.hpp"

namespace lapwing::laplace {

/// The prior of x at one θ.
class FieldPrior {
 public:
  explicit FieldPrior(const core::Problem& problem);

  void set(Theta theta);
  double log_density(View x);
  /// The same for the mean x of the Gaussian that has these sites. There Q(x − m) balances the sites' slopes, so no
  /// product with Q is needed. It loses digits if the sites' precisions are vast.
  double log_density(const Sites& sites, View predictor) const;
  View mean_predictor() const { return mean_predictor_; }
  /// Qm for the coefficients; elsewhere it is zero.
  View coefficient_shift() const { return shift_; }

 private:
  const Vector& precision_of(Index block);

  const core::Problem* problem_;
  Vector mean_predictor_;  // Am
  Vector theta_;
  std::vector<Vector> values_;  // of each block's Q; a field's are empty until they are needed
  Vector shift_;
  double log_normaliser_ = 0;
};

}  // namespace lapwing::laplace
