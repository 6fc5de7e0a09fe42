#pragma once

#include <memory>

#include "model/points/geometry/place.hpp"

namespace lapwing::model {

/// Finds the places nearest to another. They are numbered in the order in which they came.
class Nearest {
 public:
  explicit Nearest(const Places& places);
  Nearest(Nearest&& other) noexcept;
  ~Nearest();

  void add(const Place& place);

  struct Found {
    double distance = 0;
    core::Index index = 0;
  };
  /// At most that many, nearest first.
  std::vector<Found> several(const Place& place, core::Index most) const;
  Found one(const Place& place) const { return several(place, 1).front(); }

 private:
  struct Tree;
  std::unique_ptr<Tree> tree_;
};

/// The greatest distance between two of the places.
double diameter_of(const Places& places);

}  // namespace lapwing::model
