#pragma once

#include "model/points/frame.hpp"
#include "model/points/geometry/delaunay.hpp"

namespace lapwing::model {

/// A user's mesh. `nodes` has the frame's two columns, or else the coordinates as its first two. Each row of
/// `triangles` has three of its row numbers; without that table they are Delaunay's. Throws InputError at a bad row.
Mesh given_mesh(const Table& nodes, const Table* triangles, const Frame& frame, const Chart& chart);

}  // namespace lapwing::model
