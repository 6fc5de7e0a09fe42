#include <fmt/core.h>

#include <algorithm>

#include "core/strings.hpp"
#include "io/tables/fields.hpp"
#include "io/tables/numbers.hpp"
#include "io/tables/raw_table.hpp"

namespace lapwing::io {
namespace {

/// Replaces the signs in a column that has nothing else but numbers.
void translate_signs(RawTable& table, RawTable::Column& column, std::initializer_list<std::string_view> signs,
                     std::string_view meaning, std::string_view agency) {
  const auto is_word = [&](const std::string& cell) { return !cell.empty() && !looks_numeric(cell); };
  const auto is_sign = [&](const std::string& cell) { return core::is_one_of(cell, signs); };
  const auto first = std::ranges::find_if(column.cells, is_sign);
  if (first == column.cells.end()) return;
  if (std::ranges::all_of(column.cells, is_word) && !std::ranges::all_of(column.cells, is_sign)) return;
  table.notes.push_back(fmt::format("in `{}`, read {}'s `{}` as {}", column.name, agency, *first,
                                    meaning.empty() ? "missing" : core::excerpt(meaning)));
  std::ranges::replace_if(column.cells, is_sign, std::string(meaning));
}

void read_as_wonder(RawTable& table) {
  for (RawTable::Column& column : table.columns) {
    const bool is_count = core::is_one_of(column.name, {"Deaths", "Births"});
    translate_signs(table, column, {"Suppressed"}, is_count ? "<10" : "", "CDC WONDER");
    translate_signs(table, column, {"Missing", "Unreliable", "Not Applicable", "Not Available"}, "", "CDC WONDER");
  }
}

void read_as_destatis(RawTable& table) {
  for (RawTable::Column& column : table.columns) {
    translate_signs(table, column, {"-"}, "0", "Destatis");
    translate_signs(table, column, {"x", "/"}, "", "Destatis");
  }
}

/// Eurostat packs the keys into a first column `unit,geo\TIME_PERIOD`, and writes flags after values: `12.3 p`.
void read_as_eurostat(RawTable& table) {
  std::size_t flags = 0;
  for (std::size_t k = 1; k < table.columns.size(); ++k) {
    for (std::string& cell : table.columns[k].cells) {
      const std::size_t blank = cell.find(' ');
      if (blank == std::string::npos || !std::ranges::all_of(cell.substr(blank + 1), core::is_letter)) continue;
      if (cell[0] != ':' && !looks_numeric(cell.substr(0, blank))) continue;
      cell.resize(blank);
      ++flags;
    }
  }
  if (flags > 0) table.notes.push_back(fmt::format("dropped Eurostat's flags from {}", core::counted(flags, "value")));

  const RawTable::Column& packed = table.columns.front();
  Fields fields;
  split_fields(packed.name.substr(0, packed.name.find('\\')), ',', fields);
  std::vector<RawTable::Column> keys;
  for (const std::string& name : fields) keys.push_back({name, {}});
  for (const std::string& cell : packed.cells) {
    if (!split_fields(cell, ',', fields) || fields.size() != keys.size()) return;
    for (std::size_t k = 0; k < keys.size(); ++k) keys[k].cells.push_back(fields[k]);
  }
  table.columns.erase(table.columns.begin());
  table.columns.insert(table.columns.begin(), keys.begin(), keys.end());
}

}  // namespace

void apply_agency_conventions(RawTable& table) {
  const auto footer_has = [&](std::string_view text) { return table.footer.find(text) != std::string::npos; };
  const std::string first = core::lower_case(table.columns.front().name);
  if (first == "notes" && (footer_has("WONDER") || footer_has("Dataset:"))) {
    read_as_wonder(table);
  } else if (footer_has("Destatis") || footer_has("Statistisches Bundesamt") || footer_has("Statistische Ämter")) {
    read_as_destatis(table);
  } else if (first.find("\\time") != std::string::npos) {
    read_as_eurostat(table);
  }
}

}  // namespace lapwing::io
