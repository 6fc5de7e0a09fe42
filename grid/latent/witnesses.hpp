#pragma once

#include "grid/latent/evidence.hpp"

namespace lapwing::grid {

/// Beside the widest of its kind, an sd this small is the rounding of an output that constraints hold at zero. Its
/// changes are noise, so it is no witness.
constexpr float pinned_sd = 1e-6F;

/// The fitted values and effects that change most between the first of these kept points and each of the next few,
/// and so ask most of the grid.
/// `ends` closes the run of the fitted values, and then that of each effect.
std::vector<Index> choose_witnesses(const core::Problem& problem,
                                    std::span<const std::span<const Conditional::Output>> points,
                                    std::span<const Index> ends);

}  // namespace lapwing::grid
