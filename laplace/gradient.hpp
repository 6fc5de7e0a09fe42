#pragma once

#include "laplace/approximator.hpp"

namespace lapwing::laplace {

/// Differentiates the log evidence of the approximations that an Approximator has just found.
///
/// The EP evidence is stationary in the sites, so its derivative is the posterior mean of that of the log joint
/// density, which the selected inverse gives. The Laplace evidence also moves with the mode, at the cost of one solve.
class EvidenceGradient {
 public:
  explicit EvidenceGradient(const core::SystemPlan& plan);

  using Difference = std::pair<Vector, Vector>;
  /// For each lane and each of its pairs of θ, close to either side of the lane's own: the log evidence at the second
  /// less that at the first.
  std::vector<Vector> differences(Approximator& approximator, std::span<const Approximation> batch,
                                  std::span<const std::span<const Difference>> wanted) const;
  /// The part of those that is due to the prior of x, in one lane of an inverted system. `drift` may be empty.
  Vector prior_differences(const core::System& system, int lane, View mean, View drift,
                           std::span<const Difference> wanted) const;

 private:
  /// E[(x − m)(x − m)ᵀ] on a block's pattern, with the mode's movement, and entries off the diagonal doubled.
  void second_moments(Index block, View mean, View drift, const core::System& system, int lane, Vector& moments) const;

  const core::Problem* problem_;
  std::vector<std::vector<Index>> slots_;  // of the entries of each block's pattern
};

}  // namespace lapwing::laplace
