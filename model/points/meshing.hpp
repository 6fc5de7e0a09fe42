#pragma once

#include "model/names.hpp"
#include "model/points/geometry/delaunay.hpp"

namespace lapwing::model {

/// A mesh of about `nodes` for locations on a chart: equilateral triangles, whose sides halve from one zone to the
/// next. They are smallest where the locations are densest, and grow with the distance from those, out to a far
/// boundary. With four times the nodes every side is about half as long.
Mesh automatic_mesh(const Places& locations, Index nodes);

}  // namespace lapwing::model
