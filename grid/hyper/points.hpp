#pragma once

#include "grid/hyper/explorer.hpp"
#include "grid/integrate.hpp"

namespace lapwing::grid {

/// The rule for the latent field, heaviest first, from a weight for each of the explorer's points. Mixing costs as much
/// as probing, so negligible points are left out, and of very many only a systematic sample is kept.
std::vector<WeightedPoint> points_to_mix(const Explorer& explorer, View weights);

/// What leaving points out of that rule does to the witnesses, in probit units.
double error_of_mixing(const Explorer& explorer, View weights, std::span<const WeightedPoint> points);

}  // namespace lapwing::grid
