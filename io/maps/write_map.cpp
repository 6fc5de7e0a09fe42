#include <fmt/core.h>

#include <cmath>
#include <unordered_map>

#include "core/strings.hpp"
#include "core/text.hpp"
#include "io/formats/input_file.hpp"
#include "io/maps/gdal_module.hpp"
#include "io/maps/geometry.hpp"
#include "io/output/file.hpp"
#include "lapwing/error.hpp"
#include "lapwing/write.hpp"

namespace lapwing {
namespace io {
namespace {

/// Codes such as `01001` stay text. Whole numbers in memory are reals, so that a field's type does not hang on its
/// values.
Layer::Type field_type(const Column& column) {
  if (!column.is_numeric()) return Layer::Type::text;
  bool whole = column.has_text();
  for (std::size_t row = 0; column.has_text() && row < column.size(); ++row) {
    const std::string cell = column.text(row);
    if (cell.size() > 1 && cell[0] == '0' && core::is_digit(cell[1])) return Layer::Type::text;
    whole = whole && cell.size() < 18 && cell.find_first_not_of("-0123456789") == std::string::npos;
  }
  return whole ? Layer::Type::integer : Layer::Type::real;
}

/// The area of each row and, after those, each area that has no row.
std::vector<std::size_t> areas_to_write(const Map& map, const Table& table, const Column& ids) {
  std::unordered_map<std::string_view, std::size_t> position;
  for (const std::string& id : map.ids) position.emplace(id, position.size());
  std::vector<std::size_t> areas;
  std::vector<bool> used(map.ids.size());
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const auto found = position.find(ids.text(row));
    if (found == position.end()) {
      throw InputError(fmt::format("{}: the map has no area `{}`; its ids are {}", table.where(row), ids.text(row),
                                   core::listed(map.ids, 3)));
    }
    areas.push_back(found->second);
    used[found->second] = true;
  }
  for (std::size_t area = 0; area < used.size(); ++area) {
    if (!used[area]) areas.push_back(area);
  }
  return areas;
}

Layer joined_layer(const Map& map, const Table& table, const Column& ids) {
  const std::vector<std::size_t> areas = areas_to_write(map, table, ids);
  Layer layer{.fields = {{ids.name()}}, .crs = map.crs};
  for (const std::size_t area : areas) {
    layer.fields[0].cells.push_back(map.ids[area]);
    layer.shapes.push_back(map.shapes[area]);
  }
  for (const Column& column : table.columns()) {
    if (&column == &ids) continue;
    Layer::Field field{column.name(), field_type(column), std::vector<std::string>(areas.size())};
    for (std::size_t row = 0; row < table.rows(); ++row) {
      if (!std::isinf(column.numbers()[row])) field.cells[row] = column.text(row);  // JSON has no infinity
    }
    layer.fields.push_back(std::move(field));
  }
  return layer;
}

}  // namespace
}  // namespace io

void write_map(const std::filesystem::path& file, const Map& map, const Table& table, const std::string& id_column) {
  const std::string extension = io::extension_of(file);
  if (!core::is_one_of(extension, {".gpkg", ".geojson", ".json"})) {
    throw InputError(fmt::format("cannot write a map to {}; end its name in .gpkg or .geojson", file.string()));
  }
  io::check_shapes(map);
  const io::Layer layer = io::joined_layer(map, table, table[id_column]);
  const io::GdalModule& gdal = io::gdal_module("writing " + file.string());
  std::string bytes;
  try {
    bytes = gdal.encode(layer, "areas", extension == ".gpkg" ? "GPKG" : "GeoJSON");
  } catch (const std::runtime_error& failure) {
    throw InputError(fmt::format("cannot write {}: {}", file.string(), failure.what()));
  }
  io::replace_file(file, bytes);
}

}  // namespace lapwing
