#pragma once

#include "../gdal_module.hpp"

namespace lapwing::io {

std::unique_ptr<LayerSource> open_with_gdal(const std::string& path, const std::string& encoding);
std::string encode_with_gdal(const Layer& layer, const std::string& name, const std::string& driver);

}  // namespace lapwing::io
