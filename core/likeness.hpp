#pragma once

#include <string>
#include <string_view>

namespace lapwing::core {

/// In lower case, with the accented letters of Latin-1 and Latin Extended-A as plain ones.
std::string unaccented(std::string_view text);

/// Whether one letter added, dropped or changed, or two swapped, turns one text into the other. Digits do not count,
/// since codes that differ in one are different areas.
bool differ_by_a_slip(std::string_view one, std::string_view other);

/// Whether a spreadsheet has rounded a long code to something like `3.6005E+11`.
bool has_lost_digits(std::string_view id);

}  // namespace lapwing::core
