#include "io/graphs/read_matrix.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <tuple>

#include "core/lists.hpp"
#include "core/strings.hpp"
#include "core/text.hpp"
#include "io/graphs/raw_graph.hpp"
#include "lapwing/error.hpp"
#include "lapwing/read.hpp"

namespace lapwing::io {
namespace {

using core::count;
using core::Index;
using core::LabelledMatrix;

Fields counted_labels(std::size_t size) {
  Fields labels;
  for (std::size_t k = 1; k <= size; ++k) labels.push_back(std::to_string(k));
  return labels;
}

double matrix_cell(const Table& table, const Column& column, std::size_t row) {
  if (std::isfinite(column.numbers()[row])) return column.numbers()[row];
  throw InputError(fmt::format("{}: `{}` is {}, where a matrix needs a number", table.where(row), column.name(),
                               column.is_missing(row) ? "missing" : core::excerpt(column.text(row))));
}

bool lists_entries(const Table& table) {
  const std::vector<Column>& columns = table.columns();
  if (columns.size() != 3) return false;
  if (core::is_one_of(core::lower_case(columns[1].name()), {"column", "col", "j", "to"})) return true;
  std::set<std::string> labels;
  for (std::size_t row = 0; row < table.rows(); ++row) labels.insert(columns[0].text(row));
  return labels.size() < table.rows();
}

LabelledMatrix matrix_of_entries(const Table& table) {
  const std::vector<Column>& cells = table.columns();
  IdRegister rows;
  IdRegister columns;
  std::set<std::pair<Index, Index>> seen;
  LabelledMatrix matrix;
  for (std::size_t k = 0; k < table.rows(); ++k) {
    if (cells[0].is_missing(k) || cells[1].is_missing(k))
      throw InputError(table.where(k) + ": an entry of a matrix needs its row and its column");
    const core::Entry entry{rows.position(cells[0].text(k)), columns.position(cells[1].text(k)),
                            matrix_cell(table, cells[2], k)};
    if (entry.value == 0) continue;  // It only declares its labels.
    if (!seen.emplace(entry.row, entry.column).second) {
      throw InputError(fmt::format("{} is a second entry for row `{}` and column `{}`; give each once", table.where(k),
                                   cells[0].text(k), cells[1].text(k)));
    }
    matrix.entries.push_back(entry);
  }
  matrix.rows = rows.take_ids();
  matrix.columns = columns.take_ids();
  return matrix;
}

/// Whether the records have no header: the first is all numbers, and is not a cell short for want of a corner.
bool is_bare_block(const std::vector<Fields>& records) {
  const auto is_number = [](const std::string& cell) { return core::parse_number(cell).has_value(); };
  return !records.empty() && std::ranges::all_of(records[0], is_number) &&
         std::ranges::all_of(records, [&](const Fields& row) { return row.size() == records[0].size(); });
}

/// Labels that are numbers look like a first row. They are known by the symmetric square below them.
void take_header(LabelledMatrix& matrix, const Fields& top) {
  if (matrix.rows.size() != top.size() + 1 || std::set(top.begin(), top.end()).size() < top.size()) return;
  std::set<std::tuple<Index, Index, double>> below;
  for (const auto& [row, column, value] : matrix.entries) {
    if (row > 0) below.emplace(row - 1, column, value);
  }
  std::vector<core::Entry> entries;
  for (const auto& [row, column, value] : below) {
    if (!below.contains({column, row, value})) return;
    entries.push_back({row, column, value});
  }
  const Fields labels = are_default_names(top) ? counted_labels(top.size()) : top;
  matrix = {labels, labels, std::move(entries)};
}

LabelledMatrix read_bare_block(TextFile& file, char delimiter) {
  LabelledMatrix matrix;
  Fields top;
  Index row = 0;
  for (Fields fields; next_record(file, delimiter, fields); ++row) {
    if (row == 0) top = fields;
    if (fields.size() != top.size()) file.fail("this row of the matrix is not as long as the first");
    for (Index column = 0; column < count(fields); ++column) {
      const double value = matrix_entry(file, fields[column]);
      if (value != 0) matrix.entries.push_back({row, column, value});
    }
  }
  matrix.rows = counted_labels(row);
  matrix.columns = counted_labels(top.size());
  take_header(matrix, top);
  return matrix;
}

}  // namespace

LabelledMatrix matrix_in(const Table& table) {
  if (lists_entries(table)) return matrix_of_entries(table);
  const std::vector<Column>& cells = table.columns();
  if (cells.size() < 2) throw InputError("a matrix needs a column of labels, and then its own columns");
  // A square of numbers has labels along its top alone, and they serve for its rows too.
  const bool square = cells.size() == table.rows() && cells[0].is_numeric() &&
                      !core::is_one_of(core::lower_case(cells[0].name()), {"id", "row"});
  LabelledMatrix matrix;
  for (const Column& column : std::span(cells).subspan(square ? 0 : 1)) {
    for (std::size_t row = 0; row < table.rows(); ++row) {
      const double value = matrix_cell(table, column, row);
      if (value != 0) matrix.entries.push_back({static_cast<Index>(row), count(matrix.columns), value});
    }
    matrix.columns.push_back(column.name());
  }
  if (square && are_default_names(matrix.columns)) matrix.columns = counted_labels(cells.size());
  IdRegister rows;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::string label = square ? matrix.columns[row] : cells[0].text(row);
    if (rows.position(label) == row && !label.empty()) continue;
    throw InputError(table.where(row) + ": each row of a matrix needs a label of its own, in the first column");
  }
  matrix.rows = rows.take_ids();
  if (std::ranges::equal(matrix.columns, matrix.rows, is_mangled)) matrix.columns = matrix.rows;
  return matrix;
}

LabelledMatrix read_matrix(const std::filesystem::path& path) {
  InputFile input = identify(path);
  if (input.format != Format::text) return matrix_in(read_table(path));
  TextFile file(std::move(input), {});
  if (!file.preview().empty() && core::lower_case(file.preview().front()).starts_with("%%matrixmarket")) {
    const MarketMatrix market = read_market_entries(file, false);
    return {counted_labels(market.rows), counted_labels(market.columns), core::mapped(market.entries, [](Link link) {
              return core::Entry{link.from, link.to, link.weight};
            })};
  }
  const char delimiter = detect_delimiter(file);
  return is_bare_block(preview_records(file, delimiter)) ? read_bare_block(file, delimiter)
                                                         : matrix_in(read_table(path));
}

}  // namespace lapwing::io
