#pragma once

#include "grid/latent/evidence.hpp"

namespace lapwing::grid {

/// The fitted values and effects that change most between the first of these kept points and each of the next few,
/// and so ask most of the grid.
std::vector<Index> choose_witnesses(const Evidence& evidence, std::span<const Index> ids);

}  // namespace lapwing::grid
