#include <cpl_conv.h>
#include <cpl_vsi.h>
#include <gdal.h>
#include <ogr_api.h>
#include <ogr_srs_api.h>

#include <array>
#include <cstdint>

#include "module.hpp"
#include "quiet.hpp"

namespace lapwing::io {
namespace {

/// A file in GDAL's memory, so that the caller can put its bytes on disk whole or not at all.
class MemoryFile {
 public:
  explicit MemoryFile(const std::string& extension)
      : path_("/vsimem/lapwing-" + std::to_string(reinterpret_cast<std::uintptr_t>(this)) + extension) {}
  ~MemoryFile() { VSIUnlink(path()); }
  MemoryFile(const MemoryFile&) = delete;
  MemoryFile& operator=(const MemoryFile&) = delete;

  const char* path() const { return path_.c_str(); }
  std::string bytes() const {
    vsi_l_offset size = 0;
    const GByte* first = VSIGetMemFileBuffer(path(), &size, FALSE);
    return {first, first + size};
  }

 private:
  std::string path_;
};

OGRGeometryH new_multipolygon(const Shape& shape) {
  OGRGeometryH whole = OGR_G_CreateGeometry(wkbMultiPolygon);
  for (const Polygon& polygon : shape) {
    OGRGeometryH part = OGR_G_CreateGeometry(wkbPolygon);
    for (const Ring& ring : polygon) {
      OGRGeometryH line = OGR_G_CreateGeometry(wkbLinearRing);
      for (const Point& point : ring) OGR_G_AddPoint_2D(line, point.x, point.y);
      OGR_G_AddGeometryDirectly(part, line);
    }
    OGR_G_AddGeometryDirectly(whole, part);
  }
  return whole;
}

Owned<OSRRelease> crs_of(const Layer& layer) {
  if (layer.crs.empty()) return nullptr;
  const QuietGdal lenient;
  Owned<OSRRelease> crs(OSRNewSpatialReference(layer.crs.c_str()));
  if (crs) OSRSetAxisMappingStrategy(crs.get(), OAMS_TRADITIONAL_GIS_ORDER);
  return crs;
}

void add_fields(OGRLayerH target, const Layer& layer) {
  constexpr std::array types = {OFTString, OFTInteger64, OFTReal};  // in the order of Layer::Type
  for (const Layer::Field& field : layer.fields) {
    const Owned<OGR_Fld_Destroy> definition(OGR_Fld_Create(field.name.c_str(), types[static_cast<int>(field.type)]));
    OGR_L_CreateField(target, definition.get(), FALSE);
  }
}

void add_features(OGRLayerH target, const Layer& layer, const QuietGdal& quiet) {
  for (std::size_t row = 0; row < layer.shapes.size(); ++row) {
    const Owned<OGR_F_Destroy> feature(OGR_F_Create(OGR_L_GetLayerDefn(target)));
    for (int k = 0; k < std::ssize(layer.fields); ++k) {
      const std::string& cell = layer.fields[k].cells[row];
      if (cell.empty()) {
        OGR_F_SetFieldNull(feature.get(), k);
      } else {
        OGR_F_SetFieldString(feature.get(), k, cell.c_str());
      }
    }
    OGR_F_SetGeometryDirectly(feature.get(), new_multipolygon(layer.shapes[row]));
    if (OGR_L_CreateFeature(target, feature.get()) != OGRERR_NONE) quiet.fail("a feature was refused");
  }
}

}  // namespace

std::string encode_with_gdal(const Layer& layer, const std::string& name, const std::string& driver) {
  const QuietGdal quiet;
  const bool package = driver == "GPKG";
  const MemoryFile file(package ? ".gpkg" : ".geojson");
  GDALDriverH format = GDALGetDriverByName(driver.c_str());
  Owned<GDALClose> dataset(format == nullptr ? nullptr
                                             : GDALCreate(format, file.path(), 0, 0, 0, GDT_Unknown, nullptr));
  if (!dataset) quiet.fail("GDAL has no driver for " + driver);

  // A GeoPackage's key is `fid` by default, which is also a common attribute of maps that have been through QGIS.
  std::string key = "FID=feature_number";
  std::array<char*, 2> options = {package ? key.data() : nullptr, nullptr};
  OGRLayerH target =
      GDALDatasetCreateLayer(dataset.get(), name.c_str(), crs_of(layer).get(), wkbMultiPolygon, options.data());
  if (target == nullptr) quiet.fail("the layer was refused");
  add_fields(target, layer);
  quiet.check();
  if (package) GDALDatasetStartTransaction(dataset.get(), FALSE);
  add_features(target, layer, quiet);
  if (package) GDALDatasetCommitTransaction(dataset.get());
  dataset.reset();
  quiet.check();
  return file.bytes();
}

}  // namespace lapwing::io
