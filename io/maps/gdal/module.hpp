#pragma once

#include "../gdal_module.hpp"

namespace lapwing::io {

std::unique_ptr<LayerSource> open_with_gdal(const GdalFile& file, const std::string& encoding);
std::string encode_with_gdal(const Layer& layer, const std::string& name, const std::string& driver);
std::vector<std::string> archive_members(const GdalFile& archive);
Layer shapes_from_wkt(const std::vector<std::string>& cells);

/// A name by which GDAL can reach a file. For one in memory, it lasts as long as this does.
class VirtualFile {
 public:
  explicit VirtualFile(const GdalFile& file);
  ~VirtualFile();
  VirtualFile(const VirtualFile&) = delete;
  VirtualFile& operator=(const VirtualFile&) = delete;

  const std::string& path() const { return path_; }
  /// The path of a file inside it, if it is a zip archive.
  std::string inside(const std::string& member) const { return "/vsizip/{" + path_ + "}/" + member; }

 private:
  std::string folder_;  // in memory; GDAL may add files of its own
  std::string path_;
};

}  // namespace lapwing::io
