#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace lapwing::io {

/// The cell as core::parse_number reads it, if it is a number with the given decimal mark. Its thousands may be marked
/// by the other one of '.' and ',', by a blank or by an apostrophe. Digits are kept as they are, leading zeros too.
std::optional<std::string> plain_number(std::string_view cell, char decimal);

/// Whether the cell is a number with either decimal mark.
bool looks_numeric(std::string_view cell);

/// Whether the cell, among numbers, is some program's or agency's sign for a missing one.
bool is_missing_sign(std::string_view cell);

}  // namespace lapwing::io
