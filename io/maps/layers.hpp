#pragma once

#include <filesystem>
#include <string>

#include "io/maps/gdal_module.hpp"
#include "io/tables/raw_table.hpp"
#include "lapwing/read.hpp"

namespace lapwing::io {

/// These go by the extension.
bool is_map_file(const std::filesystem::path& file);
bool is_workbook(const std::filesystem::path& file);

/// The layer of a map file that has the given name or, without a name, its only layer of polygons.
Layer read_layer(const std::filesystem::path& file, const MapOptions& options, bool with_shapes);

/// A layer's fields as a table, in UTF-8.
Table attributes_of(std::vector<Layer::Field> fields, const std::string& source, char decimal = 0);

Table read_attributes(const std::filesystem::path& file, const TableOptions& options);

/// The table on the named sheet or, without a name, on the only sheet that holds one.
RawTable read_workbook(const std::filesystem::path& file, const std::string& sheet);

}  // namespace lapwing::io
