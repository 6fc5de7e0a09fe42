#include "io/tables/draft.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/text.hpp"

namespace lapwing::io {

Table finished(Draft draft) {
  std::map<std::string, int> uses;
  for (Draft::Column& column : draft.columns) {
    std::ranges::replace(column.name, '\n', ' ');
    ++uses[column.name];
  }
  std::vector<Column> columns;
  std::vector<std::string> coined;
  for (std::size_t k = 0; k < draft.columns.size(); ++k) {
    auto& [name, cells] = draft.columns[k];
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
    draft.notes.push_back("columns without a name of their own go by their positions: " + core::listed(coined, 5));
  }
  Table table(std::move(columns));
  for (const std::string& note : draft.notes) table.add_note(draft.source + ": " + note);
  table.set_source(std::move(draft.source), std::move(draft.lines));
  return table;
}

}  // namespace lapwing::io
