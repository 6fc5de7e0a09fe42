#include "io/formats/zip.hpp"

#include <zlib.h>

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "io/formats/byte_reader.hpp"
#include "io/formats/modules/interfaces.hpp"
#include "io/formats/unpack.hpp"
#include "io/tables/encoding.hpp"
#include "io/tables/limits.hpp"

namespace lapwing::io {
namespace {

/// Reads on from a record's signature.
LittleEndian zip_record(std::string_view bytes, std::size_t offset, std::string_view signature) {
  LittleEndian in(bytes, offset);
  if (in.take(4) != signature) fail_as_damaged();
  return in;
}

/// The last record says where the list of files is, or follows one that leads to a Zip64 record which does.
std::string_view central_directory(std::string_view bytes) {
  const std::size_t end = bytes.rfind("PK\5\6");
  constexpr std::size_t locator = 20;
  LittleEndian in = zip_record(bytes, end, "PK\5\6");
  if (in.left() < 18) fail_as_damaged();
  const bool zip64 = end >= locator && bytes.substr(end - locator).starts_with("PK\6\7");
  if (zip64) in = zip_record(bytes, LittleEndian(bytes, end - locator + 8).whole(8), "PK\6\6");
  in.take(zip64 ? 36 : 8);
  const std::uint64_t size = in.whole(zip64 ? 8 : 4);
  return LittleEndian(bytes, in.whole(zip64 ? 8 : 4)).take(size);
}

std::string member_name(std::string_view bytes) {
  std::string name;
  if (is_utf8(bytes) || !Decoder("CP437").append(bytes, name)) name = bytes;
  std::ranges::replace(name, '\\', '/');
  return name;
}

}  // namespace

ZipArchive::ZipArchive(std::string bytes) : bytes_(std::move(bytes)) {
  for (LittleEndian in(central_directory(bytes_)); in.left() > 0;) {
    if (!in.take(8).starts_with("PK\1\2")) fail_as_damaged();
    Entry entry{.flags = in.whole(2), .method = in.whole(2)};
    in.take(4);
    for (std::uint64_t* field : {&entry.checksum, &entry.packed_size, &entry.size}) *field = in.whole(4);
    const std::size_t name_size = in.whole(2);
    const std::size_t extras_size = in.whole(2);
    const std::size_t comment_size = in.whole(2);
    in.take(8);
    entry.offset = in.whole(4);
    const std::string name = member_name(in.take(name_size));
    for (LittleEndian extras(in.take(extras_size)); extras.left() >= 4;) {
      const bool zip64 = extras.whole(2) == 1;
      const std::size_t size = extras.whole(2);
      LittleEndian wide(extras.take(std::min(size, extras.left())));
      for (std::uint64_t* field : {&entry.size, &entry.packed_size, &entry.offset}) {
        if (zip64 && *field == 0xFFFFFFFF) *field = wide.whole(8);
      }
    }
    in.take(comment_size);
    const std::string_view leaf = std::string_view(name).substr(name.rfind('/') + 1);
    if (leaf.empty() || leaf.starts_with('.')) continue;
    if (!entries_.emplace(name, entry).second) throw std::runtime_error("it holds `" + name + "` twice; unpack it");
    members_.push_back(name);
  }
}

std::string ZipArchive::bytes_of(const std::string& member) const {
  if (!has(member)) throw std::runtime_error("it lacks `" + member + "`");
  const Entry& entry = entries_.at(member);
  if ((entry.flags & 1U) != 0) throw std::runtime_error("it has a password; unpack it first");
  if (entry.method != 0 && entry.method != Z_DEFLATED) {
    throw std::runtime_error("it is packed by a rare method; unpack it first");
  }
  if (entry.size > limits::unpacked_bytes) throw std::runtime_error(too_large_unpacked);
  LittleEndian in = zip_record(bytes_, entry.offset, "PK\3\4");
  in.take(22);
  const std::size_t name_size = in.whole(2);
  in.take(name_size + in.whole(2));
  const std::string_view packed = in.take(entry.packed_size);
  std::string bytes = entry.method == 0 ? std::string(packed) : inflated(packed, entry.size);
  if (bytes.size() != entry.size ||
      crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()) != entry.checksum) {
    fail_as_damaged();
  }
  return bytes;
}

}  // namespace lapwing::io
