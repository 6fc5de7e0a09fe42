#pragma once

#include <cstddef>
#include <vector>

#include "lapwing/map.hpp"

namespace lapwing::report {

template <class Shapes, class Visit>
void for_each_ring(Shapes& shapes, Visit visit) {
  for (auto& shape : shapes)
    for (auto& polygon : shape)
      for (auto& ring : polygon) visit(ring);
}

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

/// The map's shapes on a plane, with north up. Longitude and latitude get an equal-area projection, so that no part
/// of a map draws the eye for its latitude alone; other coordinates are kept. Points that are not finite are dropped.
std::vector<Shape> projected(const Map& map);

/// Drops the vertices that move a border by less than `tolerance`, and doubles that until at most `budget` are left
/// or no more can go. Arcs keep their ends, and the arcs of a small ring move less, so that it keeps its shape.
void simplify(std::vector<Arc>& arcs, double tolerance, std::size_t budget);

}  // namespace lapwing::report
