#pragma once

#include <optional>

#include "core/coordinates.hpp"
#include "mcmc/block/mixture.hpp"

namespace lapwing::mcmc {

/// One mode of a localised() posterior, as a pilot chain saw it.
struct Grouping {
  Index used = 0;  ///< The number of groups that the pilot started with.
  double log_mass = -infinity;
  bool is_promising = true;  ///< Whether it may hold enough of the mass for a chain to start in it.
  Mixture continuous;        ///< For GroupingJumps::continuous().
  Vector shares;             ///< Of each label, by area and group.
};

/// An independence proposal for the hyperparameters, levels and labels together, from a mixture of the modes. The field
/// follows with z held, and so takes over, or gives up, the steps between the groups.
class GroupingJumps {
 public:
  /// `coordinates` are those of the problem without its clusters.
  GroupingJumps(const core::Problem& problem, const core::Coordinates& coordinates, std::span<const Grouping> modes);

  /// u, the levels, and the penalty's coordinate if it is free.
  Vector continuous(View u, const State& state) const;
  /// Sets u, and the state's θ, levels and labels.
  void draw(core::Random& random, Vector& u, State& state) const;
  /// The log prior of the labels and their penalty, less the log density of the proposal.
  double log_weight(View u, const State& state) const;

 private:
  const core::Clusters& clusters_;
  const core::Coordinates& coordinates_;
  std::span<const Grouping> modes_;
  std::optional<core::Coordinate> penalty_;
};

}  // namespace lapwing::mcmc
