#pragma once

#include <string>
#include <string_view>

namespace lapwing::io {

/// Whether a file's first bytes are those of gzip, bzip2, xz or Zstandard.
bool is_compressed(std::string_view start);

/// A bare deflate stream, which should unpack to `size`; it is followed little further. Throws std::runtime_error.
std::string inflated(std::string_view bytes, std::size_t size);

/// Throws std::runtime_error if the bytes are damaged, or unpack to more than the limit.
std::string decompressed(std::string_view bytes, const std::string& name);

}  // namespace lapwing::io
