#include <cpl_conv.h>
#include <cpl_string.h>
#include <gdal.h>
#include <ogr_api.h>
#include <ogr_srs_api.h>

#include <array>
#include <charconv>
#include <cmath>
#include <stdexcept>

#include "module.hpp"
#include "quiet.hpp"

namespace lapwing::io {
namespace {

/// Only formats that hold their own data: others, such as VRT, can point anywhere.
constexpr std::array<const char*, 10> local_drivers = {"ESRI Shapefile", "GeoJSON", "TopoJSON", "ESRIJSON", "GPKG",
                                                       "FlatGeobuf",     "XLSX",    "XLS",      "ODS",      nullptr};

void add_polygons(OGRGeometryH geometry, Shape& shape) {
  const int parts = OGR_G_GetGeometryCount(geometry);
  if (wkbFlatten(OGR_G_GetGeometryType(geometry)) != wkbPolygon) {
    for (int part = 0; part < parts; ++part) add_polygons(OGR_G_GetGeometryRef(geometry, part), shape);
    return;
  }
  Polygon polygon;
  for (int part = 0; part < parts; ++part) {
    OGRGeometryH line = OGR_G_GetGeometryRef(geometry, part);
    Ring ring(OGR_G_GetPointCount(line));
    if (ring.empty()) continue;
    OGR_G_GetPoints(line, &ring[0].x, sizeof(Point), &ring[0].y, sizeof(Point), nullptr, 0);
    if (ring.front().x != ring.back().x || ring.front().y != ring.back().y) ring.push_back(ring.front());
    polygon.push_back(std::move(ring));
  }
  if (!polygon.empty()) shape.push_back(std::move(polygon));
}

Shape shape_of(OGRGeometryH geometry) {
  Shape shape;
  if (geometry == nullptr) return shape;
  if (OGR_G_HasCurveGeometry(geometry, FALSE) == 0) {
    add_polygons(geometry, shape);
  } else if (const Owned<OGR_G_DestroyGeometry> linear{OGR_G_GetLinearGeometry(geometry, 0, nullptr)}) {
    add_polygons(linear.get(), shape);
  }
  return shape;
}

Layer::Type type_of(OGRFieldDefnH field) {
  const OGRFieldType type = OGR_Fld_GetType(field);
  if (type == OFTInteger || type == OFTInteger64) return Layer::Type::integer;
  return type == OFTReal ? Layer::Type::real : Layer::Type::text;
}

std::string cell_of(OGRFeatureH feature, int field, Layer::Type type) {
  if (OGR_F_IsFieldSetAndNotNull(feature, field) == 0) return {};
  if (type != Layer::Type::real) return OGR_F_GetFieldAsString(feature, field);
  // GDAL's own text would round the number, or pad the id 1001 to 1001.000.
  const double number = OGR_F_GetFieldAsDouble(feature, field);
  if (std::isnan(number)) return {};
  std::array<char, 32> text{};
  const bool whole = number == std::floor(number) && std::abs(number) < 1e18;
  const auto format = whole ? std::chars_format::fixed : std::chars_format::general;
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), number, format).ptr};
}

void read_crs(OGRLayerH source, Layer& layer) {
  OGRSpatialReferenceH crs = OGR_L_GetSpatialRef(source);
  if (crs == nullptr) return;
  char* text = nullptr;
  const OGRErr error = OSRExportToWkt(crs, &text);
  const Owned<VSIFree> owner(text);
  if (error == OGRERR_NONE) layer.crs = text;
  layer.geographic = OSRIsGeographic(crs) != 0;
}

/// The folder of a zip archive that holds its shapefiles or, if it has none, its first map of another kind.
std::string inside_archive(const std::string& archive) {
  const std::string root = "/vsizip/{" + archive + "}";
  const CPLStringList members(VSIReadDirRecursive(root.c_str()));
  std::string other = root;
  for (int k = members.size() - 1; k >= 0; --k) {
    const std::string member = root + '/' + members[k];
    const char* extension = CPLGetExtension(member.c_str());
    if (CPLGetFilename(member.c_str())[0] == '.') continue;  // macOS adds a hidden twin of each file
    if (EQUAL(extension, "shp")) return CPLGetPath(member.c_str());
    if (EQUAL(extension, "gpkg") || EQUAL(extension, "geojson")) other = member;
  }
  if (other == root) throw std::runtime_error("the archive holds no shapefile, GeoPackage or GeoJSON; unpack it");
  return other;
}

class GdalSource final : public LayerSource {
 public:
  GdalSource(const std::string& path, const std::string& encoding) {
    const QuietGdal quiet;
    const std::string recode = "ENCODING=" + encoding;
    const std::array<const char*, 3> options = {"@DATE_AS_STRING=YES", encoding.empty() ? nullptr : recode.c_str()};
    const std::string name = EQUAL(CPLGetExtension(path.c_str()), "zip") ? inside_archive(path) : path;
    dataset_.reset(GDALOpenEx(name.c_str(), GDAL_OF_VECTOR, local_drivers.data(), options.data(), nullptr));
    if (!dataset_) quiet.fail("it is damaged, or not in the format that its name says");
  }

  std::vector<std::string> names() override {
    const QuietGdal quiet;
    std::vector<std::string> names(GDALDatasetGetLayerCount(dataset_.get()));
    for (int k = 0; k < std::ssize(names); ++k) names[k] = OGR_L_GetName(handle(k));
    return names;
  }

  bool may_hold_polygons(int layer) override {
    const QuietGdal quiet;
    const OGRwkbGeometryType type = wkbFlatten(OGR_L_GetGeomType(handle(layer)));
    return type == wkbUnknown || type == wkbGeometryCollection || OGR_GT_IsSurface(type) != 0 ||
           OGR_GT_IsSubClassOf(type, wkbMultiSurface) != 0;
  }

  Layer read(int index, bool with_shapes) override {
    OGRLayerH source = handle(index);
    Layer layer;
    if (with_shapes) {
      const QuietGdal lenient;  // an unknown coordinate system does no harm
      read_crs(source, layer);
    }
    const QuietGdal quiet;
    OGRFeatureDefnH definition = OGR_L_GetLayerDefn(source);
    const int fields = OGR_FD_GetFieldCount(definition);
    for (int k = 0; k < fields; ++k) {
      OGRFieldDefnH field = OGR_FD_GetFieldDefn(definition, k);
      layer.fields.push_back({OGR_Fld_GetNameRef(field), type_of(field), {}});
    }
    OGR_L_ResetReading(source);
    while (const Owned<OGR_F_Destroy> feature{OGR_L_GetNextFeature(source)}) {
      for (int k = 0; k < fields; ++k) layer.fields[k].cells.push_back(cell_of(feature.get(), k, layer.fields[k].type));
      layer.feature_ids.push_back(OGR_F_GetFID(feature.get()));
      if (with_shapes) layer.shapes.push_back(shape_of(OGR_F_GetGeometryRef(feature.get())));
    }
    quiet.check();  // a file that was cut short ends in a failure, not in fewer areas
    return layer;
  }

 private:
  OGRLayerH handle(int layer) const { return GDALDatasetGetLayer(dataset_.get(), layer); }

  Owned<GDALClose> dataset_;
};

}  // namespace

std::unique_ptr<LayerSource> open_with_gdal(const std::string& path, const std::string& encoding) {
  return std::make_unique<GdalSource>(path, encoding);
}

}  // namespace lapwing::io
