#pragma once

#include <cstddef>
#include <initializer_list>
#include <string>
#include <string_view>

namespace lapwing::core {

constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }

/// Without the blanks, control characters, no-break spaces and byte-order marks at either end.
std::string_view trimmed(std::string_view text);
/// With A to Z in lower case, whatever the locale.
std::string lower_case(std::string_view text);
bool is_one_of(std::string_view text, std::initializer_list<std::string_view> choices);
/// For messages: the text in backticks, cut short if it is long.
std::string excerpt(std::string_view text);
/// For messages: "1 area", "2 areas".
std::string counted(std::size_t count, std::string_view noun);

}  // namespace lapwing::core
