#include "io/maps/gdal_module.hpp"

#include "core/module.hpp"
#include "io/formats/input_file.hpp"

namespace lapwing::io {

const GdalModule& gdal_module(const std::string& purpose) {
  return core::required_module<GdalModule>(purpose, "GDAL (libgdal-dev)",
                                           "use a shapefile, or GeoJSON in longitude and latitude, and CSV or xlsx");
}

GdalFile gdal_file(const InputFile& file) {
  if (file.content) return {{}, file.extension, *file.content};
  // GDAL takes some names for addresses or for data. The full path of a file that exists is neither.
  const std::string path = std::filesystem::absolute(file.path).string();
  if (path.starts_with("/vsi")) throw InputError("cannot read " + path + ": only local files are read");
  return {path, file.extension};
}

}  // namespace lapwing::io
