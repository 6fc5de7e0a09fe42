#pragma once

#include <span>
#include <string>

#include "lapwing/table.hpp"

namespace lapwing::report {

// The page's data are JSON without blanks and with rounded numbers, since their size is what limits a report.

void append_text(std::string& json, std::string text);
/// As an array of {name, cells}. Whole numbers are exact, and others keep seven significant digits.
/// Columns named in `labels` are text even if they look like numbers, so that the id `01001` keeps its zero.
void append_table(std::string& json, const Table& table, std::span<const std::string> labels);

/// Appends `write(item)` for each item, in square brackets.
template <class Items, class Write>
void append_array(std::string& json, const Items& items, Write write) {
  json += '[';
  for (const auto& item : items) {
    write(item);
    json += ',';
  }
  if (json.back() == ',') json.pop_back();
  json += ']';
}

}  // namespace lapwing::report
