#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/ordered_labels.hpp"
#include "core/strings.hpp"
#include "core/text.hpp"
#include "io/tables/fields.hpp"
#include "io/tables/limits.hpp"
#include "io/tables/raw_table.hpp"
#include "lapwing/error.hpp"

namespace lapwing::io {
namespace {

/// A column's name as what it measures, which may be left unsaid, and when.
struct WideName {
  std::string measure;
  std::string time;
};

std::string without_joiners(std::string_view text) {
  constexpr std::string_view joiners = " _.-:,()[]";
  text.remove_prefix(std::min(text.find_first_not_of(joiners), text.size()));
  return std::string(text.substr(0, text.find_last_not_of(joiners) + 1));
}

/// Whether the text is a month, a quarter, a date or the like, with nothing else to it.
bool is_time(const std::string& text) {
  const std::string word = core::lower_case(std::string(text.begin(), std::ranges::find_if_not(text, core::is_letter)));
  const bool of_times = core::is_one_of(word, {"", "q", "h", "t", "s", "m", "w"});
  try {
    if (!of_times) core::order_labels(std::span(&word, 1));  // throws unless it names a month
    return core::order_labels(std::span(&text, 1)).kind != "numbered steps";
  } catch (const core::UnorderedLabel&) {
    return false;
  }
}

/// `2019`, `Jan 2020`, `X2019`, `deaths_2019`, `pm10.2019Q1`, `2019 deaths` or `2019 [YR2019]`.
std::optional<WideName> split_at_year(const std::string& name) {
  for (std::size_t at = 0; at + 4 <= name.size(); ++at) {
    const bool bounded = (at == 0 || !core::is_digit(name[at - 1])) && !core::is_digit(name[at + 4]);
    const std::string year = name.substr(at, 4);
    if (!bounded || !std::ranges::all_of(year, core::is_digit) || year < "1800" || year >= "2200") continue;
    const std::string before = without_joiners(name.substr(0, at));
    const std::string after = without_joiners(name.substr(at + 4));
    if (after == "YR" + year) return WideName{before, year};
    if (!after.empty() && core::is_digit(after.back()) && is_time(name.substr(at)))
      return WideName{before, name.substr(at)};
    if (!before.empty() && after.empty() && is_time(name)) return WideName{{}, name};
    return WideName{before + (before.empty() || after.empty() ? "" : "_") + after, year};
  }
  return std::nullopt;
}

/// `0-4`, `85+`, `Jan-20`, `age_0_4` or `week7`.
std::optional<WideName> split_at_number(const std::string& name) {
  const std::size_t at = name.find_first_of("0123456789<");
  if (is_time(name) && !name.empty()) return WideName{{}, name};
  if (at == std::string::npos) return std::nullopt;
  return WideName{without_joiners(name.substr(0, at)), name.substr(at)};
}

/// For each measure that has several columns, the column of each time.
using WideLayout = std::map<std::string, std::map<std::string, std::size_t>>;

WideLayout layout_of(const RawTable& table) {
  WideLayout layout;
  for (const auto split : {split_at_year, split_at_number}) {
    for (std::size_t k = 0; k < table.columns.size(); ++k) {
      auto name = split(table.columns[k].name);
      if (!name) continue;
      // `X2019` and `Y2019` only make a name of a year, but `y_2019` measures `y`.
      const bool is_joined = table.columns[k].name.starts_with(name->measure + name->time);
      const bool is_filler = name->measure == "YR" || (is_joined && core::is_one_of(name->measure, {"X", "Y", "y"}));
      if (is_filler && split == split_at_year) name->measure.clear();
      if (!layout[name->measure].try_emplace(name->time, k).second) {
        throw InputError(
            fmt::format("{} has two columns for `{}`; give each the name of what it measures, as in `deaths_2019`",
                        table.source, name->time));
      }
    }
    std::erase_if(layout, [](const auto& measure) { return measure.second.size() < 2; });
    if (!layout.empty()) return layout;
  }
  throw InputError(fmt::format(
      "the option `wide` finds no columns named like `2019` and `2020`, or `deaths_2019` and `deaths_2020`, in {}",
      table.source));
}

}  // namespace

void stack_columns(RawTable& table, const std::string& names) {
  Fields wanted;
  split_fields(names, ',', wanted);
  if (wanted.size() > 2 || std::ranges::count(wanted, "") > 0) {
    throw InputError(
        "the option `wide` names the column of times, and perhaps that of the values, as in `year,deaths`");
  }
  const WideLayout layout = layout_of(table);
  std::map<std::size_t, std::string> time_of_column;
  for (const auto& [measure, columns] : layout) {
    for (const auto& [time, column] : columns) time_of_column[column] = time;
  }
  std::vector<std::string> times;
  for (const auto& [column, time] : time_of_column) {
    if (std::ranges::count(times, time) == 0) times.push_back(time);
  }
  const std::size_t rows = table.rows();
  const std::size_t width = table.columns.size() - time_of_column.size() + layout.size() + 1;
  if (rows * times.size() > limits::rows || rows * times.size() * width > limits::cells) {
    throw InputError(fmt::format("with the option `wide`, {} passes the limit of {} rows or {} cells", table.source,
                                 limits::rows, limits::cells));
  }

  std::vector<RawTable::Column> stacked;
  const auto add = [&](std::string name, std::vector<std::string> levels, const auto& cell_at) {
    RawTable::Column& column = stacked.emplace_back(RawTable::Column{std::move(name), {}, std::move(levels)});
    for (std::size_t row = 0; row < rows; ++row) {
      for (const std::string& time : times) column.cells.push_back(cell_at(row, time));
    }
  };
  for (std::size_t k = 0; k < table.columns.size(); ++k) {
    const RawTable::Column& column = table.columns[k];
    if (!time_of_column.contains(k))
      add(column.name, column.levels, [&](auto row, auto&) { return column.cells[row]; });
  }
  add(wanted[0], {}, [](auto, const std::string& time) { return time; });
  std::vector<std::string> measures;
  for (const auto& measure : layout) {
    const bool renamed = wanted.size() > 1 && (measure.first.empty() || layout.size() == 1);
    const bool unnamed = measure.first.empty() || measure.first == wanted[0];
    measures.push_back(renamed ? wanted[1] : unnamed ? "value" : measure.first);
    add(measures.back(), {}, [&](std::size_t row, const std::string& time) {
      const auto found = measure.second.find(time);
      return found == measure.second.end() ? std::string() : table.columns[found->second].cells[row];
    });
  }
  table.columns = std::move(stacked);
  std::vector<std::size_t> lines;
  for (const std::size_t line : table.lines) lines.insert(lines.end(), times.size(), line);
  table.lines = std::move(lines);
  table.notes.push_back(fmt::format("made a row for each `{}`, from `{}` to `{}`, with {}", wanted[0], times.front(),
                                    times.back(), core::listed(measures)));
}

}  // namespace lapwing::io
