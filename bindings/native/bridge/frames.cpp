#include "frames.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cmath>

#include "lapwing/error.hpp"
#include "options/table.hpp"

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

Table with_rows_to_predict(const Table& data, const Table& fresh, const std::string& formula) {
  if (fresh.rows() == 0) throw InputError("`newdata` has no rows");
  const Texts responses = options::columns_of(formula).response;
  const Column* response = responses.empty() ? nullptr : find_in_any_case(data, responses.front());
  const Column empty("", Numbers(fresh.rows(), NAN));
  Table all;
  for (const Column& column : data.columns()) {
    const Column* given = &column == response ? nullptr : fresh.find(column.name());
    all.set(stacked(given == nullptr ? empty : *given, column));
  }
  all.set_source(fresh.source());  // The other rows have passed already, so a message can only be about the first.
  return all;
}

}  // namespace lapwing::bridge
