#include <cpl_conv.h>
#include <cpl_string.h>
#include <cpl_vsi.h>
#include <gdal.h>
#include <ogr_api.h>
#include <ogr_srs_api.h>

#include <array>

#include "module.hpp"
#include "quiet.hpp"

namespace lapwing::io {
namespace {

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
  if (crs && OSRGetAuthorityCode(crs.get(), nullptr) == nullptr) {
    // A shapefile gives its system no code, by which a GIS would know it.
    int count = 0;
    int* confidence = nullptr;
    OGRSpatialReferenceH* matches = OSRFindMatches(crs.get(), nullptr, &count, &confidence);
    if (count > 0 && confidence[0] >= 90) crs.reset(OSRClone(matches[0]));
    OSRFreeSRSArray(matches);
    CPLFree(confidence);
  }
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
  const VirtualFile file({.extension = package ? ".gpkg" : ".geojson"});
  const char* path = file.path().c_str();
  VSIUnlink(path);
  GDALDriverH format = GDALGetDriverByName(driver.c_str());
  Owned<GDALClose> dataset(format == nullptr ? nullptr : GDALCreate(format, path, 0, 0, 0, GDT_Unknown, nullptr));
  if (!dataset) quiet.fail("GDAL has no driver for " + driver);

  // A GeoPackage's key is `fid` by default, which is also a common attribute of maps that have been through QGIS.
  // GeoJSON is in longitude and latitude (RFC 7946), to which GDAL then converts any known system.
  const Owned<OSRRelease> crs = crs_of(layer);
  CPLStringList options;
  if (package) options.AddString("FID=feature_number");
  if (!package && crs) options.AddString("RFC7946=YES").AddString("COORDINATE_PRECISION=15");
  OGRLayerH target = GDALDatasetCreateLayer(dataset.get(), name.c_str(), crs.get(), wkbMultiPolygon, options.List());
  if (target == nullptr) quiet.fail("the layer was refused");
  add_fields(target, layer);
  quiet.check();
  if (package) GDALDatasetStartTransaction(dataset.get(), FALSE);
  add_features(target, layer, quiet);
  if (package) GDALDatasetCommitTransaction(dataset.get());
  dataset.reset();
  quiet.check();
  vsi_l_offset size = 0;
  const GByte* first = VSIGetMemFileBuffer(path, &size, FALSE);
  return {first, first + size};
}

}  // namespace lapwing::io
