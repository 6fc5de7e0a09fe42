#pragma once

#include <optional>

#include "model/propriety/directions.hpp"
#include "model/propriety/restraint.hpp"

namespace lapwing::model {

/// A combination of directions along which the likelihood never falls to zero.
struct Escape {
  Vector weights;
  /// Whether it changes no observed predictor. If not, it moves each only the way that its response leaves open, which
  /// is separation (Albert and Anderson 1984).
  bool unseen = false;
};

/// The search is complete unless more than 200 directions are left free by the observations that hold both ways; then
/// it tries those one at a time.
std::optional<Escape> find_escape(const Directions& directions, const std::vector<Restraint>& restraints);

}  // namespace lapwing::model
