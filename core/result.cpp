#include "lapwing/result.hpp"

#include <fmt/core.h>

#include "core/text.hpp"
#include "lapwing/error.hpp"

namespace lapwing {

const Table* Result::find(std::string_view name) const {
  for (const auto& [its_name, table] : tables) {
    if (its_name == name) return &table;
  }
  return nullptr;
}

const Table& Result::table(std::string_view name) const {
  if (const Table* found = find(name)) return *found;
  std::vector<std::string> names;
  for (const auto& entry : tables) names.push_back(entry.first);
  throw InputError(fmt::format("this result has no table `{}`; it has {}", name, core::listed(names, 20)));
}

std::vector<std::string> Result::warnings() const {
  std::vector<std::string> texts;
  for (const Value& warning : record["warnings"].items()) texts.push_back(warning.text());
  return texts;
}

}  // namespace lapwing
