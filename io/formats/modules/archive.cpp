#include <archive.h>

#include <array>
#include <memory>
#include <stdexcept>

#include "interfaces.hpp"

namespace lapwing::io {
namespace {

std::string decompress(std::string_view bytes, std::size_t limit) {
  const std::unique_ptr<archive, int (*)(archive*)> reader(archive_read_new(), archive_read_free);
  // Where it lacks a method, libarchive answers with a warning and would run a program for it.
  for (const auto support :
       {archive_read_support_filter_bzip2, archive_read_support_filter_xz, archive_read_support_filter_zstd}) {
    if (support(reader.get()) != ARCHIVE_OK) throw std::runtime_error("libarchive lacks bzip2, xz or Zstandard");
  }
  archive_read_support_format_raw(reader.get());
  archive_entry* entry = nullptr;
  const bool open = archive_read_open_memory(reader.get(), bytes.data(), bytes.size()) == ARCHIVE_OK &&
                    archive_read_next_header(reader.get(), &entry) == ARCHIVE_OK &&
                    archive_filter_code(reader.get(), 0) != ARCHIVE_FILTER_NONE;
  std::string text;
  for (std::array<char, 65536> block{}; text.size() <= limit;) {
    const auto length = open ? archive_read_data(reader.get(), block.data(), block.size()) : -1;
    if (length < 0) throw std::runtime_error("the compressed file is damaged or cut short");
    if (length == 0) return text;
    text.append(block.data(), length);
  }
  throw std::runtime_error(too_large_unpacked);
}

}  // namespace
}  // namespace lapwing::io

extern "C" [[gnu::visibility("default")]] const lapwing::io::ArchiveModule lapwing_archive_module_1 = {
    lapwing::io::decompress};
