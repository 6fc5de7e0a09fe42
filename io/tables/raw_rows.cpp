#include "io/tables/raw_rows.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "io/tables/limits.hpp"
#include "lapwing/error.hpp"

namespace lapwing::io {

void RawRows::add_row(std::span<const std::string> cells, std::size_t line, bool quoted) {
  const std::size_t filled = std::ranges::count_if(cells, [](const std::string& cell) { return !cell.empty(); });
  const bool after_gap = std::exchange(after_gap_, filled == 0);
  if (filled == 0) return;
  rows_.push_back({bounds_.size() - 1, cells.size(), filled, line, after_gap, quoted});
  width_ = std::max(width_, cells.size());
  if (rows() > limits::rows || width_ > limits::columns || rows() * width_ > limits::cells) {
    fail(rows() - 1, fmt::format("the table passes the limit of {} rows, {} columns or {} cells", limits::rows,
                                 limits::columns, limits::cells));
  }
  for (const std::string& cell : cells) {
    text_ += cell;
    bounds_.push_back(text_.size());
  }
}

std::size_t RawRows::first_filled(std::size_t row) const {
  std::size_t column = 0;
  while (cell(row, column).empty()) ++column;
  return column;
}

void RawRows::fail(std::size_t row, const std::string& cause) const {
  throw InputError(fmt::format("{}, line {}: {}", source_, rows_[row].line, cause));
}

}  // namespace lapwing::io
