#pragma once

#include <memory>

#include "core/coordinates.hpp"
#include "core/sparse/system.hpp"
#include "lapwing/options.hpp"
#include "mcmc/block/site_map.hpp"

namespace lapwing::mcmc {

/// A first look at the posterior, through the approximate evidence. It gives chains their starts and proposals, so it
/// decides how well they mix, but never what they converge to.
struct Survey {
  /// The problem as the Gaussian approximation sees it. If the model has clusters, it is a copy without them, in which
  /// their penalty is fixed and every offset is raised by `level`.
  std::shared_ptr<const core::Problem> problem;
  double level = 0;
  core::SystemPlan plan;
  core::Coordinates coordinates;

  Ellipse spread;    ///< Of the coordinates.
  Mixture proposal;  ///< For the coordinates; for the block sampler only.
  SiteMap sites;
  /// The prior mean of x, except that a coefficient with a flat prior is at its posterior mean.
  Vector origin;
  /// With clusters, the numbers of groups that chains start with, in turn (groupings.hpp).
  std::vector<Index> groupings;
};

/// Finds where the hyperparameters lie by adaptive importance sampling, which needs no smoothness. The result depends
/// on the seed, but not on the number of chains or threads. The problem must outlive it.
Survey survey(const core::Problem& problem, const FitOptions& options);

/// Random streams below this belong to the chains.
inline constexpr std::uint64_t first_spare_stream = 1ULL << 40U;

}  // namespace lapwing::mcmc
