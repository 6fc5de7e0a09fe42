#include "io/maps/gdal_module.hpp"

#include <fmt/core.h>

#include "io/module.hpp"
#include "lapwing/error.hpp"

namespace lapwing::io {

const GdalModule& gdal_module(const std::string& purpose) {
  static const LoadedModule loaded = load_module("lapwing_gdal.so", gdal_module_symbol);
  if (loaded.symbol == nullptr) {
    throw InputError(
        fmt::format("{} needs the module lapwing_gdal.so, {}; install GDAL (libgdal-dev) and build Lapwing "
                    "again, or use CSV and GAL files",
                    purpose, loaded.failure));
  }
  return *static_cast<const GdalModule*>(loaded.symbol);
}

}  // namespace lapwing::io
