#pragma once

#include "model/propriety/directions.hpp"
#include "model/propriety/restraint.hpp"

namespace lapwing::model {

/// Sets each hyperparameter's posterior tails and each coefficient's first infinite moment. `flat` holds the directions
/// in which x has a flat prior, all of which the data must hold. Throws InputError if a tail has infinite mass.
void set_tails(Problem& problem, const Directions& flat, const std::vector<Restraint>& restraints);

}  // namespace lapwing::model
