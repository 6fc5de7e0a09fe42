#pragma once

#include <array>

#include "core/sparse/lanes.hpp"
#include "core/sparse/matrix.hpp"
#include "laplace/approximation.hpp"
#include "laplace/shape.hpp"

namespace lapwing::laplace {

/// What each observed site passes on to the functions that are correlated with it, interleaved.
struct SiteShapes {
  Vector inverse_sd, skewness, kurtosis;
};
void gather_site_shapes(std::span<const Approximation> batch, int lanes, SiteShapes& sites);

/// For a function whose correlation c with every site is known, and with u = c²γ.
struct SumsOverSites {
  CumulantSums sums;
  double own_pairs = 0;  ///< Σu².
  double bound = 0;      ///< Σ|uc|, which is roughly the most that the root of uᵀCu can be.
};

/// Takes the function's covariances with the sites, and its inverse sd in each of `wide` lanes, which are all alike if
/// there is but one. It leaves each u over its site's sd in their place.
std::array<SumsOverSites, core::wide> sum_over_sites(const SiteShapes& sites, View inverse_sds, int lanes,
                                                     Span covariances);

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
