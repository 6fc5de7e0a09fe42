#include "io/tables/encoding.hpp"

#include <fmt/core.h>
#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <cstdlib>
#include <memory>

#include "core/strings.hpp"
#include "lapwing/error.hpp"

namespace lapwing::io {
namespace {

const utf8proc_uint8_t* unsigned_bytes(std::string_view text) {
  return reinterpret_cast<const utf8proc_uint8_t*>(text.data());
}

/// The length of the longest start of the text that is UTF-8.
std::size_t utf8_prefix(std::string_view text) {
  std::size_t at = 0;
  while (at < text.size()) {
    utf8proc_int32_t character = 0;
    const auto length = utf8proc_iterate(unsigned_bytes(text) + at, std::ssize(text.substr(at)), &character);
    if (length < 0) break;
    at += length;
  }
  return at;
}

/// East Asian keyboards type letters and digits at full width, from U+FF01 on in the order of ASCII.
utf8proc_int32_t narrowed(utf8proc_int32_t character, void* /*data*/) {
  if (character < 0xFF01 || character > 0xFF5E) return character;
  const char ascii = static_cast<char>(character - 0xFF01 + '!');
  return core::is_letter(ascii) || core::is_digit(ascii) || ascii == '.' ? ascii : character;
}

}  // namespace

Decoder::Decoder(const std::string& encoding) : converter_(iconv_open("UTF-8", encoding.c_str())) {
  if (reinterpret_cast<std::intptr_t>(converter_) == -1) {
    throw InputError(
        fmt::format("unknown encoding `{}`; `iconv --list` gives the names, such as windows-1250", encoding));
  }
}

Decoder::~Decoder() { iconv_close(converter_); }

bool Decoder::append(std::string_view bytes, std::string& text) {
  pending_ += bytes;
  char* input = pending_.data();
  std::size_t left = pending_.size();
  int error = E2BIG;
  while (left > 0 && error == E2BIG) {
    std::array<char, 4096> block;  // NOLINT(*-member-init): iconv fills what is read
    char* output = block.data();
    std::size_t room = block.size();
    error = iconv(converter_, &input, &left, &output, &room) == static_cast<std::size_t>(-1) ? errno : 0;
    text.append(block.data(), output);
  }
  pending_.erase(0, pending_.size() - left);
  return error != EILSEQ;
}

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
  utf8proc_uint8_t* result = nullptr;
  const auto length =
      utf8proc_map_custom(unsigned_bytes(text), std::ssize(text), &result, UTF8PROC_COMPOSE, narrowed, nullptr);
  const std::unique_ptr<utf8proc_uint8_t, void (*)(void*)> owner(result, std::free);
  return length < 0 ? std::string(text) : std::string(result, result + length);
}

}  // namespace lapwing::io
