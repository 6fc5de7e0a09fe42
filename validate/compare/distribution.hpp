#pragma once

#include "lapwing/marginal.hpp"
#include "validate/names.hpp"

namespace lapwing::validate {

/// What one source says of one parameter: a sample, or a marginal.
class Distribution {
 public:
  explicit Distribution(Marginal marginal);
  /// Each chain has one finite draw or more.
  explicit Distribution(const std::vector<Vector>& chains);

  double cdf(double x) const;
  double quantile(double probability) const;
  /// How many independent draws it is worth; infinite for a marginal.
  double effective_draws() const { return effective_draws_; }
  /// The largest difference between the two distribution functions.
  double distance_to(const Distribution& other) const;
  /// The distance that Monte Carlo error alone exceeds with this chance, by Kolmogorov's limit.
  double noise_with(const Distribution& other, double chance) const;

 private:
  Marginal marginal_;
  Vector points_;  // increasing: the draws, or many quantiles of the marginal
  double effective_draws_ = infinity;
};

}  // namespace lapwing::validate
