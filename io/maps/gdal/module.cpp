#include "module.hpp"

extern "C" [[gnu::visibility("default")]] const lapwing::io::GdalModule lapwing_gdal_module_3 = {
    lapwing::io::open_with_gdal, lapwing::io::encode_with_gdal, lapwing::io::shapes_from_wkt};
