#include <cpl_string.h>
#include <cpl_vsi.h>

#include <atomic>

#include "module.hpp"
#include "quiet.hpp"

namespace lapwing::io {

VirtualFile::VirtualFile(const GdalFile& file) : path_(file.path) {
  if (!path_.empty()) return;
  // GDAL remembers the contents of an archive by its name, so no name may be used twice.
  static std::atomic<unsigned long> made = 0;
  folder_ = "/vsimem/lapwing-" + std::to_string(++made);
  path_ = folder_ + "/file" + file.extension;
  VSIMkdir(folder_.c_str(), 0700);
  if (VSILFILE* handle = VSIFOpenL(path_.c_str(), "wb")) {
    VSIFWriteL(file.bytes.data(), 1, file.bytes.size(), handle);
    VSIFCloseL(handle);
  }
}

VirtualFile::~VirtualFile() {
  if (!folder_.empty()) VSIRmdirRecursive(folder_.c_str());
}

std::vector<std::string> archive_members(const GdalFile& archive) {
  const QuietGdal quiet;
  const VirtualFile file(archive);
  std::string root = file.inside("");
  root.pop_back();
  const CPLStringList all(VSIReadDirRecursive(root.c_str()));
  std::vector<std::string> members;
  for (int k = 0; k < all.size(); ++k) {
    const char first = CPLGetFilename(all[k])[0];
    if (first != '.' && first != 0) members.emplace_back(all[k]);  // macOS adds a hidden twin of each file
  }
  return members;
}

}  // namespace lapwing::io
