#pragma once

#include <vector>

#include "lapwing/map.hpp"

namespace lapwing::report {

/// A point on the drawing's grid of whole numbers; y runs down the page.
struct Vertex {
  int x = 0;
  int y = 0;
  bool operator==(const Vertex&) const = default;
  bool operator<(const Vertex& other) const { return x != other.x ? x < other.x : y < other.y; }
};

/// A stretch of border between two junctions, held once however many areas it bounds.
struct Arc {
  std::vector<Vertex> vertices;
  double smallest_ring = 0;  ///< The diagonal of the smallest ring that it is part of.
};

/// Shapes that share their borders, as in TopoJSON.
struct Topology {
  using Ring = std::vector<int>;  ///< Positions in `arcs`; ~k is arc k reversed.
  using Polygon = std::vector<Ring>;
  using Shape = std::vector<Polygon>;

  Vertex extent;  ///< Every vertex lies between (0, 0) and this.
  std::vector<Arc> arcs;
  std::vector<Shape> shapes;
};

/// Snaps shapes to a grid with `resolution` steps along its longer side, and finds the borders that they share.
Topology topology_of(const std::vector<Shape>& shapes, int resolution);

}  // namespace lapwing::report
