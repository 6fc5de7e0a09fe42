#pragma once

#include "grid/joint/groups.hpp"
#include "laplace/approximator.hpp"

namespace lapwing::grid {

/// The approximation in each lane of a solved batch, without one group's stand-ins.
///
/// With d the predictors less their means, those are t = exp(gᵀd − ½dᵀWd). Without them x has precision P′, and the
/// group's predictors have covariance S′; their mean moves by −S′g, and E[1/t] = √(|P| / |P′|) exp(½gᵀS′g). The other
/// sites then get one update of expectation propagation, to first order, as their cavities have moved too.
class GroupCavity {
 public:
  /// It factors the approximator's system anew.
  GroupCavity(const core::Problem& problem, laplace::Approximator& approximator,
              std::span<const laplace::Approximation> batch);

  void remove(const SiteGroup& group);
  /// At one lane's θ, for the group that was last removed.
  GroupPrediction predict(const SiteGroup& group, int lane) const;

 private:
  std::size_t place(core::Index element, int lane) const { return static_cast<std::size_t>(element) * lanes_ + lane; }
  /// g.
  double slope(core::Index site, int lane) const;
  /// Turns forces on the sites into the moves of their means: AΣAᵀf.
  void respond(core::Vector& forces);
  /// Fills `tilted_` and `push_` at the present moments; the sites of `group` keep those that they had with it.
  void tilt_others(const SiteGroup& group, int lane);
  void update_others(const SiteGroup& group);

  const core::Problem& problem_;
  core::System& system_;
  std::span<const laplace::Approximation> batch_;
  int lanes_;
  bool propagates_;
  core::Vector precisions_, variances_, moves_, field_;  // interleaved
  core::Vector log_determinants_;                        // for each lane, with every site
  std::vector<core::Vector> log_ratios_;                 // likewise
  core::Vector log_densities_;                           // of the group, for each lane
  core::LaneSet failed_ = 0;
  laplace::Tilted tilted_;  // one lane's scratch
  laplace::Sites next_;
  core::Vector push_;
};

}  // namespace lapwing::grid
