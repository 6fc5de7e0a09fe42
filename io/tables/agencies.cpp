#include <fmt/core.h>

#include <algorithm>

#include "core/strings.hpp"
#include "io/tables/draft.hpp"
#include "io/tables/fields.hpp"
#include "io/tables/numbers.hpp"

namespace lapwing::io {
namespace {

/// Replaces the signs in a column that has nothing else but numbers.
void translate_signs(Draft& draft, Draft::Column& column, std::initializer_list<std::string_view> signs,
                     std::string_view meaning, std::string_view agency) {
  const auto is_word = [&](const std::string& cell) { return !cell.empty() && !looks_numeric(cell); };
  const auto is_sign = [&](const std::string& cell) { return core::is_one_of(cell, signs); };
  const auto first = std::ranges::find_if(column.cells, is_sign);
  if (first == column.cells.end()) return;
  if (std::ranges::all_of(column.cells, is_word) && !std::ranges::all_of(column.cells, is_sign)) return;
  draft.notes.push_back(fmt::format("in `{}`, read {}'s `{}` as {}", column.name, agency, *first,
                                    meaning.empty() ? "missing" : core::excerpt(meaning)));
  std::ranges::replace_if(column.cells, is_sign, std::string(meaning));
}

void read_as_wonder(Draft& draft) {
  for (Draft::Column& column : draft.columns) {
    const bool is_count = core::is_one_of(column.name, {"Deaths", "Births"});
    translate_signs(draft, column, {"Suppressed"}, is_count ? "<10" : "", "CDC WONDER");
    translate_signs(draft, column, {"Missing", "Unreliable", "Not Applicable", "Not Available"}, "", "CDC WONDER");
  }
}

void read_as_destatis(Draft& draft) {
  for (Draft::Column& column : draft.columns) {
    translate_signs(draft, column, {"-"}, "0", "Destatis");
    translate_signs(draft, column, {"x", "/"}, "", "Destatis");
  }
}

/// Eurostat packs the keys into a first column `unit,geo\TIME_PERIOD`, and writes flags after values: `12.3 p`.
void read_as_eurostat(Draft& draft) {
  std::size_t flags = 0;
  for (std::size_t k = 1; k < draft.columns.size(); ++k) {
    for (std::string& cell : draft.columns[k].cells) {
      const std::size_t blank = cell.find(' ');
      if (blank == std::string::npos || !std::ranges::all_of(cell.substr(blank + 1), core::is_letter)) continue;
      if (cell[0] != ':' && !looks_numeric(cell.substr(0, blank))) continue;
      cell.resize(blank);
      ++flags;
    }
  }
  if (flags > 0) draft.notes.push_back(fmt::format("dropped Eurostat's flags from {}", core::counted(flags, "value")));

  const Draft::Column& packed = draft.columns.front();
  Fields fields;
  split_fields(packed.name.substr(0, packed.name.find('\\')), ',', fields);
  std::vector<Draft::Column> keys;
  for (const std::string& name : fields) keys.push_back({name, {}});
  for (const std::string& cell : packed.cells) {
    if (!split_fields(cell, ',', fields) || fields.size() != keys.size()) return;
    for (std::size_t k = 0; k < keys.size(); ++k) keys[k].cells.push_back(fields[k]);
  }
  draft.columns.erase(draft.columns.begin());
  draft.columns.insert(draft.columns.begin(), keys.begin(), keys.end());
}

}  // namespace

void apply_agency_conventions(Draft& draft) {
  const auto footer_has = [&](std::string_view text) { return draft.footer.find(text) != std::string::npos; };
  const std::string first = core::lower_case(draft.columns.front().name);
  if (first == "notes" && (footer_has("WONDER") || footer_has("Dataset:"))) {
    read_as_wonder(draft);
  } else if (footer_has("Destatis") || footer_has("Statistisches Bundesamt") || footer_has("Statistische Ämter")) {
    read_as_destatis(draft);
  } else if (first.find("\\time") != std::string::npos) {
    read_as_eurostat(draft);
  }
}

}  // namespace lapwing::io
