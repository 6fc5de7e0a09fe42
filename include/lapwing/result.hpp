#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "lapwing/table.hpp"
#include "lapwing/value.hpp"

namespace lapwing {

/// What a computation found, in the form in which it is stored: `<kind>.json`, and `<name>.csv` for each table.
struct Result {
  std::string kind;  ///< "fit", "check", "compare", "study", "learn" or "batch".
  Value record;      ///< The contents of `<kind>.json`.
  std::vector<std::pair<std::string, Table>> tables;
  std::string summary;  ///< For a person to read.

  /// The table of that name, or nullptr.
  const Table* find(std::string_view name) const;
  /// The table of that name. Throws InputError, listing the names, if there is none.
  const Table& table(std::string_view name) const;
  /// Reasons why the answer may be wrong: `record["warnings"]`.
  std::vector<std::string> warnings() const;
};

}  // namespace lapwing
