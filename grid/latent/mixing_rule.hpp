#pragma once

#include "grid/integrate.hpp"

namespace lapwing::grid {

/// What the latent marginals are mixed over: kept points of an Evidence, or else blends of them.
struct MixingRule {
  struct Blends {
    std::vector<WeightedPoint> points;  ///< Heaviest first. Their ids mean nothing.
    std::vector<Vector> shares;         ///< For each point, of each record. They sum to 1.
  };

  /// The first is the most central. If they are blended, each has the weight of the points that are most like it.
  std::vector<WeightedPoint> records;
  // These are empty unless they are:
  Vector importance;  ///< Of each record: 1 in the bulk of the posterior, and less beyond the tails that matter.
  Blends all;
  Blends few;  ///< With the same means and covariances, for outputs that depend little on θ.
};

}  // namespace lapwing::grid
