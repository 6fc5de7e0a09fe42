#pragma once

#include "grid/integrate.hpp"
#include "grid/latent/evidence.hpp"

namespace lapwing::grid {

/// The points of a finished fit's grid (Integral::table), heaviest first, down to those that together hold
/// `negligible` of the mass. They have no ids yet.
std::vector<WeightedPoint> points_in(const Table& grid, const core::Problem& problem, double negligible);

/// Approximates the latent field at each point again, and gives it its id. A point at which that fails is dropped.
void revive(std::vector<WeightedPoint>& points, Evidence& evidence, const Monitor& monitor, double tolerance = 1e-4);

/// Evidence::evaluate(), with progress and a chance to stop.
std::vector<Evaluation> evaluate_in_rounds(Evidence& evidence, std::span<const Probe> probes, const Monitor& monitor);

}  // namespace lapwing::grid
