#pragma once

#include "core/sparse/matrix.hpp"
#include "laplace/approximation.hpp"
#include "laplace/shape.hpp"

namespace lapwing::laplace {

/// What each observed site passes on to the functions that are correlated with it, interleaved.
struct SiteShapes {
  Vector inverse_sd, skewness, kurtosis;
};
void gather_site_shapes(std::span<const Approximation> batch, int lanes, SiteShapes& sites);

/// The shapes of many functions in every lane, interleaved.
struct Shapes {
  std::size_t lanes = 1;
  Vector mean, sd, skewness, kurtosis;

  Shape at(Index function, int lane) const {
    const std::size_t k = function * lanes + lane;
    return {mean[k], sd[k], skewness[k], kurtosis[k]};
  }
};

/// Completes shapes that have their means, and their variances in place of their sds. `pairs` lists the near sites of
/// each function, and `covariances` holds one for each of those entries.
void add_near_skew(const core::SparseMatrix& pairs, View covariances, const SiteShapes& sites, Shapes& shapes);

}  // namespace lapwing::laplace
