#pragma once

#include "core/problem.hpp"
#include "lapwing/monitor.hpp"

namespace lapwing::grid {

/// Observed sites that are left out together, and those of them that are then predicted.
struct SiteGroup {
  std::vector<core::Index> left_out;
  std::vector<core::Index> predicted;
};

/// What the other sites say of a group. It is NaN if they leave a predictor in it undetermined.
struct GroupPrediction {
  struct Site {
    double log_density = core::not_a_number;  ///< Of its response.
    double mean = core::not_a_number;         ///< Of its predictor, without the offset.
    double sd = core::not_a_number;
  };
  std::vector<Site> sites;                  ///< For each of SiteGroup::predicted.
  double log_density = core::not_a_number;  ///< Of all the responses that were left out, jointly.
  /// The mass, without the group, of the grid's lightest points, which with it hold 0.1%. If it is large, the grid
  /// does not reach far enough.
  double fringe = 0;
};

/// Leave-group-out predictions (Liu and Rue 2025). At each point of the `grid` of a nested fit, the group's stand-ins
/// are taken out of the Gaussian approximation; the points are then weighted as they would be without the group.
std::vector<GroupPrediction> predict_groups(const core::Problem& problem, const Table& grid,
                                            std::span<const SiteGroup> groups, int threads, const Monitor& monitor);

}  // namespace lapwing::grid
