#pragma once

#include <memory>

#include "core/problem.hpp"
#include "laplace/sites.hpp"

namespace lapwing::grid {

/// A problem with Gaussian sites and no likelihood.
struct Modes {
  std::unique_ptr<core::Problem> problem;
  laplace::Sites sites;
};

/// The largest block that is a fixed Kronecker product up to its scale, or −1.
core::Index kronecker_block(const core::Problem& problem);

/// Rewrites such a block, say space ⊗ time, in the modes of time that are orthogonal under both the prior and the
/// pooled sites. Were the sites' precisions a product of area and time, the modes would be separate maps. Here they are
/// made so, and one vast factorisation becomes a few small ones. The result has no problem if the design does not allow
/// it.
Modes in_modes(const core::Problem& problem, core::Index block, const laplace::Sites& sites, core::View predictors);

}  // namespace lapwing::grid
