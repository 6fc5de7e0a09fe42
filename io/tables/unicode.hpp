#pragma once

#include <string>
#include <string_view>

namespace lapwing::io {

/// The character at the front of some UTF-8, and how many bytes it takes: none if they are not UTF-8.
struct Character {
  char32_t code = 0;
  std::size_t length = 0;
};
Character first_character(std::string_view text);

void append_utf8(char32_t code, std::string& text);

/// Normalization Form C, of Unicode Standard Annex 15.
std::u32string canonically_composed(std::u32string_view text);

}  // namespace lapwing::io
