#pragma once

#include <string>
#include <vector>

#include "lapwing/table.hpp"

namespace lapwing {

struct Point {
  double x = 0;
  double y = 0;
};
/// A closed line: its last point repeats its first.
using Ring = std::vector<Point>;
/// An outer ring, then its holes.
using Polygon = std::vector<Ring>;
/// The polygons of one area.
using Shape = std::vector<Polygon>;

/// The outlines of areas.
struct Map {
  std::vector<std::string> ids;
  std::vector<Shape> shapes;       ///< Matching `ids`.
  Table attributes;                ///< One row an area, or no columns.
  std::string crs;                 ///< The coordinate system as WKT; empty if unknown.
  bool geographic = false;         ///< Whether x and y are longitude and latitude.
  std::string source;              ///< Names the file in messages.
  std::vector<std::string> notes;  ///< What the reader did that the user should know.
};

}  // namespace lapwing
