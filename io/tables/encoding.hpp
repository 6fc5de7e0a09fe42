#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "os/os.hpp"

namespace lapwing::io {

/// Converts a stream of bytes to UTF-8.
class Decoder {
 public:
  /// Throws InputError if the encoding is unknown.
  explicit Decoder(const std::string& encoding);

  /// Appends the text of the next bytes; a character that they leave unfinished waits for the next call.
  /// Returns false at bytes that the encoding does not allow.
  bool append(std::string_view bytes, std::string& text);
  bool is_mid_character() const { return !pending_.empty(); }

 private:
  std::unique_ptr<os::Converter> converter_;
  std::string pending_;
};

/// "UTF-16LE" or the like, if a file's first bytes show such an encoding by their mark or their zeros. Otherwise empty.
std::string wide_encoding(std::string_view start);

bool is_ascii(std::string_view text);
bool is_utf8(std::string_view text);

/// Reads the bytes that are not UTF-8 as Windows-1252. Nothing if they cannot be words of a Western European language.
std::optional<std::string> from_windows_1252(std::string_view bytes);

/// UTF-8 text in Unicode's composed form, so that `é` equals `é` whichever system wrote each, and with
/// full-width letters and digits as ordinary ones.
std::string composed(std::string_view text);

}  // namespace lapwing::io
