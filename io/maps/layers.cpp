#include "io/maps/layers.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/strings.hpp"
#include "core/text.hpp"
#include "io/maps/geojson.hpp"
#include "io/maps/shapefile.hpp"
#include "io/tables/encoding.hpp"

namespace lapwing::io {
namespace {

namespace fs = std::filesystem;

void require_shapefile_parts(const fs::path& file) {
  if (extension_of(file) != ".shp") return;
  if (fs::exists(fs::path(file).replace_extension(".shx")) || fs::exists(fs::path(file).replace_extension(".SHX")))
    return;
  throw InputError(
      fmt::format("{} has no .shx file beside it; a shapefile is its .shp, .shx and .dbf together", file.string()));
}

Layer chosen_layer(LayerSource& source, const InputFile& file, const std::string& wanted, bool with_shapes) {
  const std::vector<std::string> names = source.names();
  if (names.empty()) throw InputError(file.name() + " holds no map");
  std::vector<int> candidates;
  for (int k = 0; k < std::ssize(names); ++k) {
    if (wanted.empty() ? names.size() == 1 || source.may_hold_polygons(k) : names[k] == wanted) candidates.push_back(k);
  }
  if (candidates.size() == 1) return source.read(candidates[0], with_shapes);
  const std::string all = core::listed(names, 20);
  if (!wanted.empty()) throw InputError(fmt::format("{} has no layer `{}`; it has {}", file.name(), wanted, all));
  throw InputError(fmt::format("{} has the layers {}; choose one with the option `{}`", file.name(), all,
                               with_shapes ? "layer" : "sheet"));
}

bool holds_polygons(const RawTable::Column& column) {
  return std::ranges::any_of(column.cells, [](const std::string& cell) {
    std::string start = core::lower_case(cell.substr(0, 40));
    if (start.starts_with("srid=")) start.erase(0, start.find(';') + 1);
    return (start.starts_with("polygon") || start.starts_with("multipolygon")) && start.find('(') != std::string::npos;
  });
}

}  // namespace

Layer read_layer(const InputFile& file, const MapOptions& options, bool with_shapes) {
  require_shapefile_parts(file.path);
  if (!options.encoding.empty()) {
    const Decoder known(options.encoding);
    if (!core::is_one_of(file.extension, {".shp", ".dbf", ".zip"})) {
      throw InputError(fmt::format("the option `encoding` has no effect on {}; leave it out", file.name()));
    }
  }
  const bool regular = fs::is_regular_file(file.path);
  if (regular && fs::is_empty(file.path)) throw InputError(file.name() + " is empty");
  if (regular && file.extension == ".json" && options.layer.empty()) {
    if (auto layer = read_plain_geojson(file.bytes())) return std::move(*layer);
  }
  return reading(file, [&] {
    auto source = open_shapefiles(file, options.encoding);
    if (!source) source = gdal_module("reading " + file.name()).open(gdal_file(file), options.encoding);
    return chosen_layer(*source, file, options.layer, with_shapes);
  });
}

Layer read_wkt_layer(const InputFile& file, const MapOptions& options) {
  RawTable table = read_raw_table(file, {.encoding = options.encoding, .sheet = options.layer});
  const auto found = std::ranges::count_if(table.columns, holds_polygons);
  if (found != 1) throw InputError(file.name() + " is neither a map, nor a table with one column of polygons as WKT");
  const auto shapes = std::ranges::find_if(table.columns, holds_polygons);
  Layer layer = reading(file, [&] { return gdal_module("reading " + file.name()).shapes_from_wkt(shapes->cells); });
  table.columns.erase(shapes);
  for (auto& column : table.columns) layer.fields.push_back({column.name, Layer::Type::text, std::move(column.cells)});
  return layer;
}

RawTable attributes_of(std::vector<Layer::Field> fields, const std::string& source) {
  RawTable table{.source = source};
  for (Layer::Field& field : fields) table.columns.push_back({std::move(field.name), std::move(field.cells)});
  tidy_text(table);
  return table;
}

}  // namespace lapwing::io
