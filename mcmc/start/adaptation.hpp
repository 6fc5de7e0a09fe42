#pragma once

#include <memory>

#include "core/coordinates.hpp"
#include "core/sparse/system.hpp"
#include "lapwing/options.hpp"
#include "mcmc/block/site_interpolant.hpp"
#include "mcmc/clusters/jumps.hpp"

namespace lapwing::mcmc {

/// What importance sampling of the approximate evidence shows. It gives chains their starts and proposals, so it
/// decides how well they mix, but never what they converge to.
struct Adaptation {
  /// The problem as the Gaussian approximation sees it. If the model has clusters, it is a copy without them, in which
  /// their penalty is fixed and every offset is raised by `level`.
  std::shared_ptr<const core::Problem> problem;
  double level = 0;
  core::SystemPlan plan;
  core::Coordinates coordinates;
  Tuning tuning;

  LocationScale spread;  ///< Of the coordinates.
  Mixture proposal;      ///< For the coordinates; for the block sampler only.
  SiteInterpolant sites;
  /// The prior mean of x, except that a coefficient with a flat prior is at its posterior mean.
  Vector origin;
  /// With clusters, the modes that chains jump between, the best first (groupings.hpp).
  std::vector<Grouping> groupings;

  int lanes() const { return tuning.lanes > 0 ? tuning.lanes : plan.analysis().best_lanes(); }
};

/// Finds where the hyperparameters lie by adaptive multiple importance sampling (Cornuet, Marin, Mira and Robert
/// 2012), which needs no smoothness. The result depends on the seed, but not on the number of chains or threads. The
/// problem must outlive it.
Adaptation adapt(const core::Problem& problem, const FitOptions& options, const Tuning& tuning = {});

/// Random streams below this belong to the chains.
inline constexpr std::uint64_t first_spare_stream = 1ULL << 40U;

}  // namespace lapwing::mcmc
