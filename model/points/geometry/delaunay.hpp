#pragma once

#include "model/points/geometry/place.hpp"

namespace lapwing::model {

using Triangle = std::array<core::Index, 3>;

/// Triangles in the plane.
struct Mesh {
  Places nodes;
  std::vector<Triangle> triangles;
};

/// The Delaunay triangulation. A node that repeats another, to a billionth of their extent, is in no triangle.
Mesh delaunay(Places nodes);

/// Whether its corners lie on one line, up to rounding.
bool is_flat(const Places& nodes, const Triangle& triangle);

}  // namespace lapwing::model
