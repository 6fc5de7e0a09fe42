#pragma once

#include <memory>
#include <string>

#include "io/formats/input_file.hpp"
#include "io/maps/gdal_module.hpp"

namespace lapwing::io {

/// A shapefile, a .dbf file, or a zip archive whose maps are all shapefiles; null for any other file. `encoding` may be
/// empty. Failures are thrown as std::runtime_error.
std::unique_ptr<LayerSource> open_shapefiles(const InputFile& file, const std::string& encoding);

}  // namespace lapwing::io
