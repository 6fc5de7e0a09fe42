#include "frames.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>

#include "lapwing/error.hpp"

namespace lapwing::bridge {
namespace {

Column column_from(const Datum& cells, const std::string& name) {
  if (const auto* numbers = cells.as<Numbers>()) return {name, *numbers};
  if (const auto* texts = cells.as<Texts>()) {
    // Text that is all digits is a set of codes. Other text is read as a file's, so that `<10` is an interval.
    const Column parsed(name, *texts);
    return parsed.is_numeric() ? Column::factor(name, *texts) : parsed;
  }
  const auto* parts = cells.as<List>();
  if (parts != nullptr && parts->items.empty()) return {name, Numbers()};
  if (parts == nullptr || parts->names != Texts{"codes", "levels"}) refuse_argument(name, "numbers, text or a factor");
  Arguments factor(*parts);
  Texts levels = ids_from(factor.required("levels"), name);
  Texts labels;
  for (const double code : factor.numbers("codes")) {
    labels.push_back(code >= 0 ? levels.at(static_cast<std::size_t>(code)) : "");
  }
  std::erase(levels, "");
  return Column::factor(name, std::move(labels), std::move(levels));
}

void append_cells(Texts& cells, const Column& column) {
  for (std::size_t row = 0; row < column.size(); ++row) cells.push_back(column.text(row));
}

Column stacked(const Column& top, const Column& bottom) {
  if (!top.has_text() && !bottom.has_text()) {
    Numbers numbers(top.numbers().begin(), top.numbers().end());
    numbers.insert(numbers.end(), bottom.numbers().begin(), bottom.numbers().end());
    return {bottom.name(), std::move(numbers)};
  }
  Texts cells;
  append_cells(cells, top);
  append_cells(cells, bottom);
  if (!bottom.is_factor()) return {bottom.name(), std::move(cells)};
  Texts levels = bottom.levels();
  for (const std::string& level : top.levels()) {
    if (!levels.empty() && std::find(levels.begin(), levels.end(), level) == levels.end()) levels.push_back(level);
  }
  return Column::factor(bottom.name(), std::move(cells), std::move(levels));
}

bool is_name_character(unsigned char c) { return std::isalnum(c) != 0 || c == '_' || c == '.' || c >= 0x80; }

/// Splits a formula into names, without their backticks, and single signs.
std::vector<std::string_view> words_of(std::string_view formula) {
  std::vector<std::string_view> words;
  for (std::size_t start = 0, end = 0; start < formula.size(); start = end) {
    end = start + 1;
    if (formula[start] == '`') {
      end = std::min(formula.find('`', end), formula.size());
      words.push_back(formula.substr(start + 1, end++ - start - 1));
    } else if (std::isspace(static_cast<unsigned char>(formula[start])) == 0) {
      while (is_name_character(formula[start]) && end < formula.size() && is_name_character(formula[end])) ++end;
      words.push_back(formula.substr(start, end - start));
    }
  }
  return words;
}

/// The first column that the formula names. With it empty, so is the response.
const Column* response_column(const Table& data, std::string_view formula) {
  const auto words = words_of(formula);
  for (std::size_t k = 0; k + 1 < words.size() && words[k] != "~"; ++k) {
    if (words[k + 1] == "(") continue;
    if (const Column* column = find_in_any_case(data, words[k])) return column;
  }
  return nullptr;
}

}  // namespace

const Column* find_in_any_case(const Table& table, std::string_view name) {
  if (const Column* column = table.find(name)) return column;
  const auto alike = [](unsigned char a, unsigned char b) { return std::tolower(a) == std::tolower(b); };
  for (const Column& column : table.columns()) {
    if (std::equal(name.begin(), name.end(), column.name().begin(), column.name().end(), alike)) return &column;
  }
  return nullptr;
}

Table table_from(const Datum& frame, std::string_view name) {
  const auto* list = frame.as<List>();
  if (list == nullptr || list->names.size() != list->items.size()) refuse_argument(name, "a data frame");
  std::vector<Column> columns;
  for (std::size_t k = 0; k < list->items.size(); ++k) columns.push_back(column_from(list->items[k], list->names[k]));
  Table table(std::move(columns));
  table.set_source(fmt::format("`{}`", name));
  return table;
}

List frame_from(const Table& table) {
  List frame;
  for (const Column& column : table.columns()) {
    if (column.has_text() || column.is_factor()) {
      Texts cells;
      append_cells(cells, column);
      frame.add(column.name(), std::move(cells));
    } else {
      frame.add(column.name(), Numbers(column.numbers().begin(), column.numbers().end()));
    }
  }
  return frame;
}

Texts ids_from(const Datum& ids, std::string_view name) {
  if (const auto* texts = ids.as<Texts>()) return *texts;
  Texts texts;
  append_cells(texts, column_from(ids, std::string(name)));
  return texts;
}

Table with_rows_to_predict(const Table& data, const Table& fresh, std::string_view formula) {
  if (fresh.rows() == 0) throw InputError("`newdata` has no rows");
  const Column* response = response_column(data, formula);
  const Column empty("", Numbers(fresh.rows(), NAN));
  Table all;
  for (const Column& column : data.columns()) {
    const Column* given = &column == response ? nullptr : fresh.find(column.name());
    all.set(stacked(given == nullptr ? empty : *given, column));
  }
  all.set_source(fresh.source());  // The other rows have passed already, so a message can only be about the first.
  return all;
}

std::string area_column_of(std::string_view formula) {
  constexpr std::array<std::string_view, 11> spatial = {"icar",          "bym",       "bym2",        "leroux",
                                                        "car",           "localised", "interaction", "leroux_ar1",
                                                        "dissimilarity", "mleroux",   "shared"};
  const auto words = words_of(formula);
  for (std::size_t k = 0; k + 2 < words.size(); ++k) {
    if (words[k + 1] != "(" || std::find(spatial.begin(), spatial.end(), words[k]) == spatial.end()) continue;
    const bool wrapped = k + 4 < words.size() && words[k + 3] == "(";  // as in icar(factor(id))
    return std::string(words[k + (wrapped ? 4 : 2)]);
  }
  return {};
}

}  // namespace lapwing::bridge
