#include "io/maps/layers.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/strings.hpp"
#include "core/text.hpp"
#include "io/maps/geojson.hpp"
#include "io/output/file.hpp"
#include "io/tables/numbers.hpp"
#include "io/tables/text_file.hpp"
#include "lapwing/error.hpp"

namespace lapwing::io {
namespace {

namespace fs = std::filesystem;

/// Runs a job with the opened file, and turns GDAL's failures into errors that name it.
template <class Job>
auto with_layers(const fs::path& file, const std::string& encoding, const Job& job) {
  require_readable(file);
  // GDAL takes some names for addresses or for data. The full path of a file that exists is neither.
  const std::string path = fs::absolute(file).string();
  if (path.starts_with("/vsi")) throw InputError(fmt::format("cannot read {}: only local files are read", path));
  if (fs::is_directory(file)) throw InputError(file.string() + " is a folder; name the file in it");
  if (fs::is_regular_file(file) && fs::is_empty(file)) throw InputError(file.string() + " is empty");
  const GdalModule& gdal = gdal_module("reading " + file.string());
  try {
    return job(*gdal.open(path, encoding));
  } catch (const Error&) {
    throw;
  } catch (const std::runtime_error& failure) {
    throw InputError(fmt::format("cannot read {}: {}", file.string(), failure.what()));
  }
}

int position_of(const std::vector<std::string>& names, const std::string& name, std::string_view kind,
                const fs::path& file) {
  const auto found = std::ranges::find(names, name);
  if (found == names.end()) {
    throw InputError(fmt::format("{} has no {} `{}`; it has {}", file.string(), kind, name, core::listed(names, 20)));
  }
  return static_cast<int>(found - names.begin());
}

void require_shapefile_parts(const fs::path& file) {
  if (extension_of(file) != ".shp") return;
  if (fs::exists(fs::path(file).replace_extension(".shx")) || fs::exists(fs::path(file).replace_extension(".SHX")))
    return;
  throw InputError(
      fmt::format("{} has no .shx file beside it; a shapefile is its .shp, .shx and .dbf together", file.string()));
}

RawRows rows_of(Layer layer, std::string source) {
  RawRows sheet(std::move(source), 0);
  std::vector<std::string> cells(layer.fields.size());
  for (std::size_t row = 0; row < layer.feature_ids.size(); ++row) {
    for (std::size_t k = 0; k < cells.size(); ++k) cells[k] = composed(core::trimmed(layer.fields[k].cells[row]));
    sheet.add_row(cells, layer.feature_ids[row]);
  }
  return sheet;
}

/// How many rows have a number beside something else. Sheets of notes and contents have few or none.
std::size_t rows_of_data(const RawRows& sheet) {
  std::size_t rows = 0;
  for (std::size_t row = 0; row < sheet.rows(); ++row) {
    std::size_t column = 1;
    while (column < sheet.width() && !looks_numeric(sheet.cell(row, column))) ++column;
    if (column < sheet.width() && sheet.row(row).filled > 1) ++rows;
  }
  return rows;
}

RawTable only_table(LayerSource& book, const fs::path& file) {
  constexpr std::size_t least_rows = 2;
  const std::vector<std::string> names = book.names();
  std::vector<std::string> candidates;
  RawRows chosen(file.string(), 0);
  for (int k = 0; k < std::ssize(names); ++k) {
    RawRows sheet = rows_of(book.read(k, false), file.string());
    if (names.size() > 1 && rows_of_data(sheet) < least_rows) continue;
    candidates.push_back(names[k]);
    chosen = std::move(sheet);
  }
  if (names.size() > 1 && candidates.size() != 1) {
    throw InputError(fmt::format("{} has the sheets {}; choose one with the option `sheet`", file.string(),
                                 core::listed(names, 20)));
  }
  RawTable table = find_table(chosen);
  if (names.size() > 1) table.notes.push_back(fmt::format("read `{}`, the only sheet with a table", candidates[0]));
  return table;
}

}  // namespace

bool is_map_file(const fs::path& file) {
  return core::is_one_of(extension_of(file),
                         {".shp", ".dbf", ".shz", ".zip", ".gpkg", ".geojson", ".topojson", ".json", ".fgb"});
}

bool is_workbook(const fs::path& file) {
  return core::is_one_of(extension_of(file), {".xlsx", ".xlsm", ".xls", ".ods"});
}

Layer read_layer(const fs::path& file, const MapOptions& options, bool with_shapes) {
  require_readable(file);
  require_shapefile_parts(file);
  if (!options.encoding.empty()) {
    const Decoder known(options.encoding);
    if (!core::is_one_of(extension_of(file), {".shp", ".dbf", ".shz", ".zip"})) {
      throw InputError(fmt::format("the option `encoding` has no effect on {}; leave it out", file.string()));
    }
  }
  if (core::is_one_of(extension_of(file), {".geojson", ".json"}) && options.layer.empty() &&
      fs::is_regular_file(file)) {
    if (auto layer = read_plain_geojson(file_bytes(file))) return std::move(*layer);
  }
  return with_layers(file, options.encoding, [&](LayerSource& source) {
    const std::vector<std::string> names = source.names();
    if (!options.layer.empty()) return source.read(position_of(names, options.layer, "layer", file), with_shapes);
    std::vector<int> candidates;
    for (int k = 0; k < std::ssize(names); ++k) {
      if (names.size() == 1 || source.may_hold_polygons(k)) candidates.push_back(k);
    }
    if (names.empty()) throw InputError(file.string() + " holds no map");
    if (candidates.size() != 1) {
      throw InputError(fmt::format("{} has the layers {}; choose one with the option `{}`", file.string(),
                                   core::listed(names, 20), with_shapes ? "layer" : "sheet"));
    }
    return source.read(candidates[0], with_shapes);
  });
}

Table attributes_of(std::vector<Layer::Field> fields, const std::string& source, char decimal) {
  RawTable table{.source = source};
  bool assumed_western = false;
  const auto tidy = [&](std::string& text) {
    if (!is_utf8(text)) {
      auto western = from_windows_1252(text);
      if (!western)
        throw InputError(source +
                         " does not say how its text is encoded; give the option `encoding`, or add a .cpg file");
      text = std::move(*western);
      assumed_western = true;
    }
    text = composed(core::trimmed(text));
  };
  for (Layer::Field& field : fields) {
    tidy(field.name);
    if (field.type == Layer::Type::text) std::ranges::for_each(field.cells, tidy);
    table.columns.push_back({std::move(field.name), std::move(field.cells)});
  }
  if (assumed_western)
    table.notes.emplace_back("read its text as Windows-1252; if letters look wrong, give the option `encoding`");
  clean_cells(table, decimal);
  return to_table(std::move(table));
}

Table read_attributes(const fs::path& file, const TableOptions& options) {
  Layer layer = read_layer(file, {.layer = options.sheet, .encoding = options.encoding}, false);
  if (layer.fields.empty() || layer.feature_ids.empty()) {
    throw InputError(file.string() + " has no attributes to serve as data; a shapefile keeps them in its .dbf file");
  }
  return attributes_of(std::move(layer.fields), file.string(), options.decimal);
}

RawTable read_workbook(const fs::path& file, const std::string& sheet) {
  return with_layers(file, {}, [&](LayerSource& book) {
    if (sheet.empty()) return only_table(book, file);
    return find_table(rows_of(book.read(position_of(book.names(), sheet, "sheet", file), false), file.string()));
  });
}

}  // namespace lapwing::io
