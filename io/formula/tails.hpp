#pragma once

#include "io/formula/directions.hpp"
#include "io/formula/restraint.hpp"

namespace lapwing::io {

/// Sets each hyperparameter's posterior tails and each coefficient's first infinite moment. `flat` holds the directions
/// in which x has a flat prior, all of which the data must hold. Throws InputError if a tail has infinite mass.
void set_tails(core::Problem& problem, const Directions& flat, const std::vector<Restraint>& restraints);

}  // namespace lapwing::io
