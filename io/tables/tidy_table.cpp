#include <fmt/core.h>

#include <algorithm>

#include "io/tables/raw_table.hpp"
#include "lapwing/error.hpp"
#include "lapwing/read.hpp"

namespace lapwing {
namespace {

std::vector<std::string> texts_of(const Column& column) {
  std::vector<std::string> cells;
  for (std::size_t row = 0; row < column.size(); ++row) cells.push_back(column.text(row));
  return cells;
}

}  // namespace

Table tidy_table(const Table& table, const TableOptions& options) {
  const std::string source = table.source().empty() ? "the table" : table.source();
  for (const auto& [given, name] : {std::pair{!options.encoding.empty(), "encoding"},
                                    {options.delimiter != 0, "delimiter"},
                                    {options.decimal != 0, "decimal"},
                                    {!options.sheet.empty(), "sheet"}}) {
    if (given && options.must_apply)
      throw InputError(
          fmt::format("the option `{}` is for files, and has no effect on {}; leave it out", name, source));
  }
  if (table.rows() == 0 || (options.recodings.empty() && options.dates.empty() && options.wide.empty())) return table;

  io::RawTable raw{.source = source};
  for (const Column& column : table.columns())
    raw.columns.push_back({column.name(), texts_of(column), column.levels()});
  io::refuse_unused_codes(raw, io::apply_codes(raw, options.recodings), options);
  if (!options.dates.empty()) io::rewrite_dates(raw, options.dates, options.must_apply);
  if (!options.wide.empty()) io::stack_columns(raw, options.wide);
  Table tidy = io::to_table(std::move(raw));

  // What the options have not touched keeps its type.
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < tidy.rows(); ++row) rows.push_back(row / (tidy.rows() / table.rows()));
  for (const Column& column : std::vector(tidy.columns())) {
    const Column* given = table.find(column.name());
    if (given != nullptr && texts_of(given->select(rows)) == texts_of(column)) {
      tidy.set(given->select(rows));
    } else if (column.is_numeric()) {
      tidy.set({column.name(), std::vector(column.numbers().begin(), column.numbers().end())});
    }
  }
  for (const std::string& note : table.notes()) tidy.add_note(note);
  for (const std::string& warning : table.warnings()) tidy.add_warning(warning);
  return tidy;
}

}  // namespace lapwing
