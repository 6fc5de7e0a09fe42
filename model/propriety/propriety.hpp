#pragma once

#include <optional>

#include "core/likelihood.hpp"
#include "model/propriety/directions.hpp"

namespace lapwing::model {

/// A direction of recession: a combination of directions along which the likelihood never falls to zero.
struct Recession {
  Directions::Moved moved;
  /// Whether it changes no observed predictor. If not, it moves each only the way that its response leaves open, which
  /// is separation (Albert and Anderson 1984).
  bool unseen = false;
};

/// The search is complete unless more than 200 directions are left free by the observations that hold both ways; then
/// it tries those one at a time.
std::optional<Recession> find_recession(const Directions& directions, const std::vector<Restraint>& restraints);

/// Sets each hyperparameter's posterior tails and each coefficient's first infinite moment. `flat` holds the directions
/// in which x has a flat prior, all of which the data must hold. Throws InputError if a tail has infinite mass.
void set_tails(Problem& problem, const Directions& flat, const std::vector<Restraint>& restraints);

}  // namespace lapwing::model
