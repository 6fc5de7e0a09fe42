#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace lapwing::core {

/// The finite number that the whole text spells, with a decimal point, in any locale.
std::optional<double> parse_number(std::string_view text);
/// The shortest text that reads back as the same number; whole numbers in full, and NaN as nothing.
std::string number_text(double number);
/// A total order on ids and levels: numbers first, by value, then the rest by their bytes.
bool label_less(std::string_view left, std::string_view right);
/// For messages: "`a`, `b` and `c`", or "`a`, `b` and 7 more".
std::string listed(std::span<const std::string> names, std::size_t most = 8);

}  // namespace lapwing::core
