#include <cpl_string.h>
#include <cpl_vsi.h>

#include <array>
#include <atomic>
#include <stdexcept>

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

std::string archive_member_bytes(const GdalFile& archive, const std::string& member, std::size_t limit) {
  const QuietGdal quiet;
  const VirtualFile file(archive);
  const std::string path = file.inside(member);
  VSIStatBufL status{};
  const std::unique_ptr<VSILFILE, int (*)(VSILFILE*)> handle(VSIFOpenL(path.c_str(), "rb"), VSIFCloseL);
  if (!handle || VSIStatL(path.c_str(), &status) != 0) quiet.fail("the archive is damaged, or has a password");
  if (static_cast<std::size_t>(status.st_size) > limit)
    throw std::runtime_error("unpacked, it passes the limit on size");
  std::string bytes;
  std::array<char, 65536> block{};
  while (const std::size_t length = VSIFReadL(block.data(), 1, block.size(), handle.get())) {
    if (bytes.append(block.data(), length).size() > limit) break;
  }
  if (std::ssize(bytes) != status.st_size) quiet.fail("the archive is damaged or cut short");
  quiet.check();
  return bytes;
}

}  // namespace lapwing::io
