#include "io/tables/encoding.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "core/strings.hpp"
#include "io/tables/unicode.hpp"
#include "lapwing/error.hpp"

namespace lapwing::io {
namespace {

/// The length of the longest start of the text that is UTF-8.
std::size_t utf8_prefix(std::string_view text) {
  std::size_t at = 0;
  while (at < text.size()) {
    const std::size_t length = first_character(text.substr(at)).length;
    if (length == 0) break;
    at += length;
  }
  return at;
}

/// East Asian keyboards type letters and digits at full width, from U+FF01 on in the order of ASCII.
char32_t narrowed(char32_t character) {
  if (character < 0xFF01 || character > 0xFF5E) return character;
  const char ascii = static_cast<char>(character - 0xFF01 + '!');
  return core::is_letter(ascii) || core::is_digit(ascii) || ascii == '.' ? static_cast<char32_t>(ascii) : character;
}

}  // namespace

Decoder::Decoder(const std::string& encoding) : converter_(os::converter_from(encoding)) {
  if (!converter_) {
    throw InputError(
        fmt::format("unknown encoding `{}`; `iconv --list` gives the names, such as windows-1250", encoding));
  }
}

bool Decoder::append(std::string_view bytes, std::string& text) { return converter_->convert(pending_ += bytes, text); }

std::string wide_encoding(std::string_view start) {
  using namespace std::string_view_literals;
  if (start.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (start.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (start.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (start.starts_with("\xFE\xFF")) return "UTF-16BE";
  std::array<std::size_t, 2> zeros{};
  for (std::size_t at = 0; at < start.size(); ++at) zeros[at % 2] += start[at] == '\0' ? 1 : 0;
  if (zeros[1] > start.size() / 3 && zeros[0] <= zeros[1] / 10) return "UTF-16LE";
  if (zeros[0] > start.size() / 3 && zeros[1] <= zeros[0] / 10) return "UTF-16BE";
  return {};
}

bool is_ascii(std::string_view text) {
  return std::ranges::all_of(text, [](unsigned char c) { return c < 0x80; });
}

bool is_utf8(std::string_view text) { return utf8_prefix(text) == text.size(); }

std::optional<std::string> from_windows_1252(std::string_view bytes) {
  // Western words have an accent here and there; Cyrillic, Greek and East Asian ones have no ASCII letters at all.
  constexpr int longest_western_run = 3;
  int run = 0;
  for (const unsigned char c : bytes) {
    run = c >= 0x80 && c != 0xA0 ? run + 1 : 0;
    if (run > longest_western_run) return std::nullopt;
  }
  Decoder western("WINDOWS-1252");
  std::string text;
  while (!bytes.empty()) {
    const std::size_t valid = utf8_prefix(bytes);
    text += bytes.substr(0, valid);
    if (!western.append(bytes.substr(valid, 1), text)) return std::nullopt;
    bytes.remove_prefix(std::min(valid + 1, bytes.size()));
  }
  return text;
}

std::string composed(std::string_view text) {
  constexpr unsigned char first_combining_lead = 0xCC;  // U+0300
  if (std::ranges::all_of(text, [](unsigned char c) { return c < first_combining_lead; })) return std::string(text);
  std::u32string codes;
  for (std::string_view rest = text; !rest.empty();) {
    const Character next = first_character(rest);
    if (next.length == 0) return std::string(text);
    codes += narrowed(next.code);
    rest.remove_prefix(next.length);
  }
  std::string result;
  for (const char32_t code : canonically_composed(codes)) append_utf8(code, result);
  return result;
}

}  // namespace lapwing::io
