#include "io/formats/unpack.hpp"

#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <memory>
#include <stdexcept>

#include "core/module.hpp"
#include "io/formats/modules/interfaces.hpp"
#include "io/tables/limits.hpp"

namespace lapwing::io {
namespace {

constexpr std::string_view gzip_start = "\x1F\x8B";

/// Stops soon after `limit` bytes. A gzip file may be several members in a row, as bgzip and `cat` make.
std::string through_zlib(std::string_view bytes, bool gzip, std::size_t limit) {
  z_stream stream{};
  if (inflateInit2(&stream, gzip ? MAX_WBITS + 16 : -MAX_WBITS) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> owner(&stream, inflateEnd);
  constexpr std::size_t block = std::size_t{1} << 16;
  std::string text;
  while (text.size() <= limit) {
    const std::size_t offered = std::min(bytes.size(), block);
    text.resize(text.size() + block);
    stream.next_in = reinterpret_cast<const Bytef*>(bytes.data());
    stream.avail_in = offered;
    stream.next_out = reinterpret_cast<Bytef*>(text.data() + text.size() - block);
    stream.avail_out = block;
    const int status = inflate(&stream, Z_NO_FLUSH);
    text.resize(text.size() - stream.avail_out);
    bytes.remove_prefix(offered - stream.avail_in);
    if (status == Z_STREAM_END && bytes.find_first_not_of('\0') == std::string_view::npos) return text;
    if ((status == Z_STREAM_END ? inflateReset(&stream) : status) != Z_OK) {
      throw std::runtime_error(gzip ? "the gzip file is damaged or cut short" : "it is damaged or cut short");
    }
  }
  if (gzip) throw std::runtime_error(too_large_unpacked);
  return text;
}

}  // namespace

std::string inflated(std::string_view bytes, std::size_t size) { return through_zlib(bytes, false, size); }

bool is_compressed(std::string_view start) {
  const bool bzip2 = start.starts_with("BZh") && start.size() > 10 && start.substr(4).starts_with("1AY&SY");
  return start.starts_with(gzip_start) || bzip2 || start.starts_with("\3757zXZ") || start.starts_with("(\xB5/\xFD");
}

std::string decompressed(std::string_view bytes, const std::string& name) {
  if (bytes.starts_with(gzip_start)) return through_zlib(bytes, true, limits::unpacked_bytes);
  const auto& archive =
      core::required_module<ArchiveModule>("unpacking " + name, "libarchive-dev", "unpack the file first");
  return archive.decompress(bytes, limits::unpacked_bytes);
}

}  // namespace lapwing::io
