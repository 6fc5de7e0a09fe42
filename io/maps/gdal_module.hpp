#pragma once

#include <algorithm>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "lapwing/map.hpp"

namespace lapwing::io {

/// A layer of a map file, or a sheet of a workbook.
struct Layer {
  enum class Type { text, integer, real };
  struct Field {
    std::string name;
    Type type = Type::text;
    std::vector<std::string> cells;  ///< Empty where missing.
  };

  std::vector<Field> fields;
  std::vector<long long> feature_ids;
  std::vector<Shape> shapes;  ///< Empty for a feature that has no polygons.
  std::string crs;
  bool geographic = false;
};

/// A file on disk or, if the path is empty, in memory.
struct GdalFile {
  std::string path;
  std::string extension;  ///< The one that its content should have.
  std::string_view bytes;
};

/// Whether a file with this extension, in lower case, is a map, and not just a part of one or a table.
inline bool is_map_extension(std::string_view extension) {
  const auto known = {".shp", ".shz", ".gpkg", ".geojson", ".topojson", ".fgb", ".kml", ".gml", ".mif"};
  return std::ranges::count(known, extension) > 0;
}

/// An open map file or workbook.
class LayerSource {
 public:
  LayerSource() = default;
  virtual ~LayerSource() = default;
  LayerSource(const LayerSource&) = delete;
  LayerSource& operator=(const LayerSource&) = delete;

  virtual std::vector<std::string> names() = 0;
  /// Whether the layer's features may be polygons.
  virtual bool may_hold_polygons(int layer) = 0;
  virtual Layer read(int layer, bool with_shapes) = 0;
};

/// All that Lapwing asks of GDAL. It lives in a module of its own, because GDAL and the hundred libraries that it needs
/// take longer to load than most models take to fit. Failures are thrown as std::runtime_error, in GDAL's words.
struct GdalModule {
  static constexpr const char* file = "lapwing_gdal.so";
  /// The number changes whenever the types above do.
  static constexpr const char* symbol = "lapwing_gdal_module_3";

  /// `encoding` is for shapefiles, and may be empty.
  std::unique_ptr<LayerSource> (*open)(const GdalFile& file, const std::string& encoding);
  /// The bytes of a file in the format of the driver.
  std::string (*encode)(const Layer& layer, const std::string& name, const std::string& driver);
  /// The shapes that cells of WKT describe, and their coordinate system if they begin with an `SRID=`.
  Layer (*shapes_from_wkt)(const std::vector<std::string>& cells);
};

/// Loads the module on first use. Throws InputError, which begins with `purpose`, if it is not installed.
const GdalModule& gdal_module(const std::string& purpose);

struct InputFile;
GdalFile gdal_file(const InputFile& file);

}  // namespace lapwing::io
