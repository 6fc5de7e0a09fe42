#include "core/strings.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace lapwing::core {
namespace {

bool is_blank_byte(char c) { return static_cast<unsigned char>(c) <= ' '; }
bool is_multibyte(char c) { return static_cast<unsigned char>(c) >= 0x80; }

}  // namespace

std::string_view trimmed(std::string_view text) {
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    while (!text.empty() && is_blank_byte(text.front())) text.remove_prefix(1);
    while (!text.empty() && is_blank_byte(text.back())) text.remove_suffix(1);
    if (text.empty() || !(is_multibyte(text.front()) || is_multibyte(text.back()))) break;
    for (const std::string_view blank : {"\u00A0", "\u202F", "\u3000", "\u200B", "\uFEFF"}) {
      if (text.starts_with(blank)) text.remove_prefix(blank.size());
      if (text.ends_with(blank)) text.remove_suffix(blank.size());
    }
  }
  return text;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

bool is_one_of(std::string_view text, std::initializer_list<std::string_view> choices) {
  return std::ranges::find(choices, text) != choices.end();
}

std::string excerpt(std::string_view text) {
  std::size_t shown = std::min<std::size_t>(text.size(), 50);
  while (shown < text.size() && (static_cast<unsigned char>(text[shown]) & 0xC0U) == 0x80U) ++shown;
  std::string start(text.substr(0, shown));
  std::ranges::replace_if(start, is_blank_byte, ' ');
  return fmt::format("`{}{}`", start, shown < text.size() ? "…" : "");
}

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

}  // namespace lapwing::core
