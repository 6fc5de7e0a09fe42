#pragma once

#include <optional>
#include <string_view>

#include "io/maps/gdal_module.hpp"

namespace lapwing::io {

/// Reads the commonest kind of GeoJSON, a collection of polygons in longitude and latitude with flat attributes, in a
/// fraction of the time that GDAL takes to load and parse it. Gives nothing for any other text, valid or not: that is
/// left to GDAL.
std::optional<Layer> read_plain_geojson(std::string_view text);

}  // namespace lapwing::io
