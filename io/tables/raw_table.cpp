#include "io/tables/raw_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/strings.hpp"
#include "core/text.hpp"
#include "io/tables/encoding.hpp"

namespace lapwing::io {

bool RawTable::remarks_have(std::string_view text) const {
  return std::ranges::any_of(remarks, [&](const auto& line) { return core::lower_case(line).find(text) != line.npos; });
}

void tidy_text(RawTable& table) {
  bool assumed_western = false;
  const auto tidy = [&](std::string& text) {
    if (!is_ascii(text) && !is_utf8(text)) {
      auto western = from_windows_1252(text);
      if (!western)
        throw InputError(table.source + " does not say how its text is encoded; give the option `encoding`");
      text = std::move(*western);
      assumed_western = true;
    }
    text = composed(core::trimmed(text));
  };
  for (RawTable::Column& column : table.columns) {
    tidy(column.name);
    std::ranges::for_each(column.cells, tidy);
    std::ranges::for_each(column.levels, tidy);
  }
  if (assumed_western)
    table.notes.emplace_back("read its text as Windows-1252; if letters look wrong, give the option `encoding`");
}

Table to_table(RawTable table) {
  std::map<std::string, int> uses;
  for (RawTable::Column& column : table.columns) {
    std::ranges::replace(column.name, '\n', ' ');
    ++uses[column.name];
  }
  std::vector<Column> columns;
  std::vector<std::string> coined;
  for (std::size_t k = 0; k < table.columns.size(); ++k) {
    auto& [name, cells, levels] = table.columns[k];
    if (name.empty() && std::ranges::all_of(cells, &std::string::empty)) continue;
    // No column keeps a repeated name, so that a formula cannot pick the wrong one.
    if (name.empty() || uses[name] > 1) {
      name = fmt::format("{}_{}", name.empty() ? "column" : name, k + 1);
      while (uses[name]++ > 0) name += '_';
      coined.push_back(name);
    }
    columns.push_back(levels.empty() ? Column(std::move(name), std::move(cells))
                                     : Column::factor(std::move(name), std::move(cells), std::move(levels)));
  }
  if (!coined.empty()) {
    table.notes.push_back("columns without a name of their own go by their positions: " + core::listed(coined, 5));
  }
  Table result(std::move(columns));
  for (const std::string& note : table.notes) result.add_note(table.source + ": " + note);
  for (const std::string& warning : table.warnings) result.add_warning(table.source + ": " + warning);
  result.set_source(std::move(table.source), std::move(table.lines));
  return result;
}

}  // namespace lapwing::io
