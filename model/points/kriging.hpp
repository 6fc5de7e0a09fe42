#pragma once

#include "model/points/field.hpp"

namespace lapwing::model {

/// An exact field at new places: a weighted sum of its values at the fitted ones, plus a multiple of an independent
/// innovation that has the field's variance. Safe across threads.
class Kriging {
 public:
  /// The places should be in no spatial order.
  Kriging(const PointField& field, const Places& places);
  ~Kriging();

  /// The exact weights and multiples for some of the new places, each by itself.
  std::pair<SparseMatrix, Vector> each_alone(std::span<const Index> which, double range) const;

  /// Their joint distribution, with each given those before it. A row weighs the fitted places, then the innovations,
  /// and then the new places. After the first few hundred, a place is given only the nearest (Vecchia 1988).
  SparseMatrix in_turn(double range) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace lapwing::model
