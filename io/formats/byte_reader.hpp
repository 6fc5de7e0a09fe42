#pragma once

#include <bit>
#include <cstdint>
#include <stdexcept>
#include <string_view>

namespace lapwing::io {

[[noreturn]] inline void fail_as_damaged() { throw std::runtime_error("it is damaged or cut short"); }

/// Takes numbers from the front of some bytes. Throws std::runtime_error at their end.
template <std::endian order>
class ByteReader {
 public:
  explicit ByteReader(std::string_view bytes, std::size_t skipped = 0) : rest_(bytes) { take(skipped); }

  std::size_t left() const { return rest_.size(); }

  std::string_view take(std::size_t count) {
    if (count > rest_.size()) fail_as_damaged();
    const std::string_view bytes = rest_.substr(0, count);
    rest_.remove_prefix(count);
    return bytes;
  }

  /// An unsigned number of that many bytes.
  std::uint64_t whole(std::size_t size) {
    const std::string_view bytes = take(size);
    std::uint64_t value = 0;
    for (std::size_t k = 0; k < size; ++k) {
      value = value << 8U | static_cast<unsigned char>(bytes[order == std::endian::big ? k : size - 1 - k]);
    }
    return value;
  }

  double real() { return std::bit_cast<double>(whole(8)); }

 private:
  std::string_view rest_;
};

using LittleEndian = ByteReader<std::endian::little>;
using BigEndian = ByteReader<std::endian::big>;

}  // namespace lapwing::io
