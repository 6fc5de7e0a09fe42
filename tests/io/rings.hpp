#pragma once

#include <vector>

#include "io/maps/shapefile.hpp"

namespace lapwing::testing {

/// Shapes as one list of numbers, which a test can compare and print.
inline std::vector<double> rings_of(const std::vector<Shape>& shapes) {
  std::vector<double> numbers;
  for (const Shape& shape : shapes) {
    for (const Polygon& polygon : shape) {
      for (const Ring& ring : polygon) {
        numbers.insert(numbers.end(), {1.0 * std::ssize(shape), 1.0 * std::ssize(polygon)});
        for (const Point point : ring) numbers.insert(numbers.end(), {point.x, point.y});
      }
    }
  }
  return numbers;
}

}  // namespace lapwing::testing
