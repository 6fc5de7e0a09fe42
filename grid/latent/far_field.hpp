#pragma once

#include "grid/integrate.hpp"
#include "grid/latent/evidence.hpp"
#include "laplace/joint_skew.hpp"

namespace lapwing::grid {

/// The distant skew (laplace/distant.hpp) of every output at every point of a grid. It is found at a few points, the
/// anchors, and each other point borrows from the one most like it.
class FarField {
 public:
  /// Gauges the skew on a sample of outputs, and spends on it in proportion to its size.
  FarField(Evidence& evidence, std::span<const WeightedPoint> points);

  /// By output; the last outputs, or all, may have none. `point` counts within the grid's points.
  std::span<const laplace::CumulantSums> at(Index point) const {
    if (sums_.empty()) return {};
    return sums_[anchor_of_[point]];
  }

  /// How it was found: "negligible", "exact" or "probed".
  const std::string& method() const { return method_; }
  /// In probit units, for the skewness that it may have left out of an output. That moves the 0.1% quantile by
  /// (3.09² − 1) / 6 times as much.
  double error() const { return 1.42 * error_; }
  /// In probit units, for what lies beyond the second order in the joint skew (laplace/joint_skew.hpp).
  double joint_error() const;

 private:
  std::vector<std::vector<laplace::CumulantSums>> sums_;  // by anchor, then output
  std::vector<Index> anchor_of_;
  std::string method_ = "negligible";
  double error_ = 0;
  laplace::JointSkew::Size joint_;
};

}  // namespace lapwing::grid
