#pragma once

#include <vector>

#include "lapwing/map.hpp"

namespace lapwing::report {

/// The map's shapes on a plane, with north up. Longitude and latitude get an equal-area projection, so that no part
/// of a map draws the eye for its latitude alone; other coordinates are kept. Points that are not finite are dropped.
std::vector<Shape> projected(const Map& map);

}  // namespace lapwing::report
