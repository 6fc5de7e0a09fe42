#pragma once

#include <string>
#include <vector>

#include "lapwing/value.hpp"

namespace lapwing::core {

/// A number to about `digits` significant digits, for a person to read; "-" for NaN.
std::string brief(double number, int digits = 4);

/// "12 ms" or "3.4 s".
std::string brief_time(double seconds);

/// Lines of cells in aligned columns: the first `left` to the left, and the rest to the right.
std::string aligned(const std::vector<std::vector<std::string>>& rows, std::size_t left = 1);

/// A blank line, a title and one indented line for each text; nothing if there are none.
std::string paragraph(std::string_view title, const Value& texts);

}  // namespace lapwing::core
