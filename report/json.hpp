#pragma once

#include <string>

namespace lapwing::report {

// The page's data are JSON without blanks and with rounded numbers, since their size is what limits a report.

/// `write(item)` for each item, in square brackets.
template <class Items, class Write>
std::string json_array(const Items& items, Write write) {
  std::string json = "[";
  for (const auto& item : items) json.append(write(item)).push_back(',');
  if (json.back() == ',') json.pop_back();
  return std::move(json) + ']';
}

}  // namespace lapwing::report
