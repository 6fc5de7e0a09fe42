#pragma once

#include "core/problem.hpp"
#include "model/names.hpp"
#include "model/points/geometry/place.hpp"

// The Matérn field of smoothness 1, by its correlations.

namespace lapwing::model {

/// κ, such that the correlation at the distance `range` is 0.14.
inline double decay_of_range(double range) { return std::sqrt(8.0) / range; }

/// κd K₁(κd), given κd.
double matern_correlation(double scaled_distance);

/// The field at the places, with unit variance. `range` is that hyperparameter's place in θ.
Block exact_block(Places places, Index range);

}  // namespace lapwing::model
