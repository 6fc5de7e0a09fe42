// The container of old Office files, as Microsoft's [MS-CFB] gives it: a small file system of chained sectors.

#include <algorithm>

#include "core/strings.hpp"
#include "io/formats/byte_reader.hpp"
#include "io/formats/workbook.hpp"

namespace lapwing::io {
namespace {

constexpr std::uint64_t last_sector = 0xFFFFFFFA;  // larger numbers end a chain

std::uint64_t number_at(std::string_view bytes, std::size_t offset, std::size_t size = 4) {
  return LittleEndian(bytes, offset).whole(size);
}

/// Sectors of one size, and the table that gives the successor of each.
struct Sectors {
  std::string_view bytes;
  std::size_t size = 0;
  std::string successors;

  std::string_view at(std::uint64_t sector) const {
    if (sector * size >= bytes.size()) fail_as_damaged();
    return bytes.substr(sector * size, size);
  }

  std::string chain(std::uint64_t sector) const {
    std::string joined;
    for (; sector <= last_sector; sector = number_at(successors, 4 * sector)) {
      joined += at(sector);
      if (joined.size() > bytes.size()) fail_as_damaged();  // it runs in a ring
    }
    return joined;
  }
};

/// The header lists the first 109 sectors of the table of successors, and a chain of its own lists the rest.
Sectors sectors_of(std::string_view file) {
  const auto shift = number_at(file, 30, 2);
  if ((shift != 9 && shift != 12) || file.size() < std::size_t{1} << shift) fail_as_damaged();
  Sectors sectors{file.substr(std::size_t{1} << shift), std::size_t{1} << shift};
  const auto count = number_at(file, 44);
  if (count > file.size() / sectors.size) fail_as_damaged();
  std::string list(file.substr(76, std::size_t{4} * 109));
  for (auto next = number_at(file, 68); list.size() < 4 * count;) {
    list += sectors.at(next).substr(0, sectors.size - 4);
    next = number_at(sectors.at(next), sectors.size - 4);
  }
  for (std::size_t k = 0; k < count; ++k) sectors.successors += sectors.at(number_at(list, 4 * k));
  return sectors;
}

}  // namespace

std::string workbook_stream(std::string_view bytes) {
  const Sectors sectors = sectors_of(bytes);
  const std::string directory = sectors.chain(number_at(bytes, 48));
  constexpr std::size_t entry_size = 128;
  for (const std::string_view wanted : {"workbook", "book"}) {
    for (std::size_t at = 0; at + entry_size <= directory.size(); at += entry_size) {
      std::string name = directory.substr(at, std::min<std::size_t>(number_at(directory, at + 64, 2), 64));
      std::erase(name, '\0');
      if (core::lower_case(name) != wanted) continue;
      const auto start = number_at(directory, at + 116);
      const auto size = number_at(directory, at + 120);
      if (size >= number_at(bytes, 56)) return std::string(LittleEndian(sectors.chain(start)).take(size));
      // Short streams lie in sectors of 64 bytes, within the stream of the first entry.
      const std::string store = sectors.chain(number_at(directory, 116));
      return std::string(LittleEndian(Sectors{store, 64, sectors.chain(number_at(bytes, 60))}.chain(start)).take(size));
    }
  }
  throw std::runtime_error("it is an Office file with a password, or no workbook; save the table as CSV");
}

}  // namespace lapwing::io
