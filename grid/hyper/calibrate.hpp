#pragma once

#include "grid/hyper/copula.hpp"

namespace lapwing::grid {

/// Positive weights, summing to 1, under which a few points (rows of scores) stand in for a large sample. Each point
/// first gets the mass of the draws nearest to it. The weights are then tilted as little as will match the sample's
/// means, covariances, skews and tails (raking, Deville and Särndal 1992).
core::Vector calibrated_weights(const Dense& points, const Sample& sample, const Copula& copula);

}  // namespace lapwing::grid
