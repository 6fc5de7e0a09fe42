#pragma once

#include "grid/integrate.hpp"
#include "grid/latent/evidence.hpp"

// The two steps of linear_marginals().

namespace lapwing::grid {

/// Each row of `map` in each lane of a solved batch, which is of the points from `first` on. `carries` has each lane's,
/// as in LinearFunctions, or is empty.
std::vector<laplace::Shape> shapes_in(const Evidence& evidence, core::System& system,
                                      std::span<const laplace::Approximation> batch,
                                      std::span<const WeightedPoint> points, Index first, const core::SparseMatrix& map,
                                      std::vector<core::SparseMatrix> carries);

/// Of one function, given its shape at each point. The first should be near the middle.
Marginal mixed_over(std::span<const WeightedPoint> points, std::span<const laplace::Shape> shapes);

}  // namespace lapwing::grid
