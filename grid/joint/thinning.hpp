#pragma once

#include "grid/integrate.hpp"

namespace lapwing::grid {

/// The number of polynomials up to a degree in so many variables.
double polynomials(Index variables, int degree);

/// At most that many of the points, heaviest first, with new positive weights that give the same mean to every
/// polynomial of that degree in the hyperparameters' coordinates. Carathéodory's theorem says that there are such.
std::vector<WeightedPoint> thinned(const core::Problem& problem, const std::vector<WeightedPoint>& points, int degree);

}  // namespace lapwing::grid
