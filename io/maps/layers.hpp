#pragma once

#include <string>

#include "io/formats/input_file.hpp"
#include "io/maps/gdal_module.hpp"
#include "io/tables/raw_table.hpp"
#include "lapwing/read.hpp"

namespace lapwing::io {

/// The layer of a map file that has the given name or, without a name, its only layer of polygons.
Layer read_layer(const InputFile& file, const MapOptions& options, bool with_shapes);

/// A table with a column of WKT, as a layer.
Layer read_wkt_layer(const InputFile& file, const MapOptions& options);

/// A layer's fields as columns.
RawTable attributes_of(std::vector<Layer::Field> fields, const std::string& source);

}  // namespace lapwing::io
