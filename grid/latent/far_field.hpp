#pragma once

#include "grid/integrate.hpp"
#include "grid/latent/evidence.hpp"

namespace lapwing::grid {

/// The distant skew (laplace/distant.hpp) of every output at every point of a grid. It is found at a few points, the
/// anchors, and each other point borrows from the one most like it.
class FarField {
 public:
  /// Gauges the skew on a sample of outputs, and spends on it in proportion to its size.
  FarField(Evidence& evidence, std::span<const WeightedPoint> points);

  /// Null where it is negligible. `point` counts within the grid's points.
  const laplace::CumulantSums* at(Index point, Index output) const {
    if (sums_.empty() || output >= core::count(sums_.front())) return nullptr;
    return &sums_[anchor_of_[point]][output];
  }
  /// How it was found: "negligible", "exact" or "probed".
  const std::string& method() const { return method_; }
  /// The skewness that it may have left out of an output.
  double error() const { return error_; }
  /// The largest joint skewness (laplace/crosswise.hpp) of an output, at the heaviest point.
  double joint_skewness() const { return joint_skewness_; }

 private:
  std::vector<std::vector<laplace::CumulantSums>> sums_;  // by anchor, then output
  std::vector<Index> anchor_of_;
  std::string method_ = "negligible";
  double error_ = 0;
  double joint_skewness_ = 0;
};

}  // namespace lapwing::grid
