#include "io/tables/raw_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/text.hpp"

namespace lapwing::io {

Table to_table(RawTable table) {
  std::map<std::string, int> uses;
  for (RawTable::Column& column : table.columns) {
    std::ranges::replace(column.name, '\n', ' ');
    ++uses[column.name];
  }
  std::vector<Column> columns;
  std::vector<std::string> coined;
  for (std::size_t k = 0; k < table.columns.size(); ++k) {
    auto& [name, cells] = table.columns[k];
    if (name.empty() && std::ranges::all_of(cells, &std::string::empty)) continue;
    // No column keeps a repeated name, so that a formula cannot pick the wrong one.
    if (name.empty() || uses[name] > 1) {
      name = fmt::format("{}_{}", name.empty() ? "column" : name, k + 1);
      while (uses[name]++ > 0) name += '_';
      coined.push_back(name);
    }
    columns.emplace_back(std::move(name), std::move(cells));
  }
  if (!coined.empty()) {
    table.notes.push_back("columns without a name of their own go by their positions: " + core::listed(coined, 5));
  }
  Table result(std::move(columns));
  for (const std::string& note : table.notes) result.add_note(table.source + ": " + note);
  result.set_source(std::move(table.source), std::move(table.lines));
  return result;
}

}  // namespace lapwing::io
