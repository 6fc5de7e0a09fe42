#pragma once

#include "grid/hyper/copula.hpp"
#include "grid/hyper/mode.hpp"

namespace lapwing::grid {

/// What is learnt by walking from the mode both ways along each axis, with the other coordinates kept near their best.
struct Sketch {
  Copula copula;
  std::vector<Index> low_ends;  ///< The last point of the walk down each axis.
};

Sketch sketch_posterior(Explorer& explorer, const Mode& mode);

}  // namespace lapwing::grid
