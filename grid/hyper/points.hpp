#pragma once

#include "grid/hyper/explorer.hpp"
#include "grid/integrate.hpp"

namespace lapwing::grid {

/// The rule for the latent field, heaviest first, from a weight for each of the explorer's points. Mixing costs as much
/// as probing, so negligible points are left out, and of very many only a systematic sample is kept.
std::vector<WeightedPoint> points_to_mix(const Explorer& explorer, View weights);

}  // namespace lapwing::grid
