#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace lapwing {

/// A named, immutable column of numbers or text. Copies share their cells.
class Column {
 public:
  /// Numbers; NaN is missing.
  Column(std::string name, std::vector<double> numbers);
  /// Cells as a file holds them; an empty one is missing. If all the others are numbers the column is numeric, and
  /// still keeps its text, so that the id `01001` keeps its zero.
  Column(std::string name, std::vector<std::string> cells);
  /// Text that is never taken for numbers. `levels` gives the order of a factor's levels; if empty they are sorted.
  static Column factor(std::string name, std::vector<std::string> cells, std::vector<std::string> levels = {});

  const std::string& name() const { return name_; }
  Column renamed(std::string name) const;
  std::size_t size() const;
  /// Whether every cell is a number or missing.
  bool is_numeric() const;
  /// Whether it was made by factor().
  bool is_factor() const;
  /// Whether it was made from text, numeric or not.
  bool has_text() const;
  bool is_missing(std::size_t row) const;
  /// Each cell as a number: NaN where it is missing or is not one.
  std::span<const double> numbers() const;
  /// The cell as text, empty if missing. A whole number is written in full: `100000`, never `1e+05`.
  std::string text(std::size_t row) const;
  /// The order of levels that was given to factor().
  const std::vector<std::string>& levels() const;
  /// The given rows, in the given order.
  Column select(std::span<const std::size_t> rows) const;

 private:
  struct Cells;
  Column(std::string name, std::shared_ptr<const Cells> cells);

  std::string name_;
  std::shared_ptr<const Cells> cells_;
};

/// Columns of equal length. It remembers where its rows came from, so that errors can point there.
class Table {
 public:
  Table() = default;
  explicit Table(std::vector<Column> columns);

  /// Appends a column, or replaces the one of that name. Throws InputError if its length differs.
  Table& set(Column column);
  std::size_t rows() const;
  const std::vector<Column>& columns() const { return columns_; }
  /// The column of that name, or nullptr.
  const Column* find(std::string_view name) const;
  /// The column of that name. Throws InputError, listing the columns, if there is none.
  const Column& operator[](std::string_view name) const;
  /// The given rows, in the given order; they keep their origins.
  Table select(std::span<const std::size_t> rows) const;

  /// Names the file that the table came from and, optionally, the line of each row in it.
  void set_source(std::string source, std::vector<std::size_t> lines = {});
  const std::string& source() const { return source_; }
  /// A row (from 0) as a message names it: "lip.csv, row 3 (line 4)".
  std::string where(std::size_t row) const;

  /// What the reader did that the user should know, such as skipping a title.
  const std::vector<std::string>& notes() const { return notes_; }
  void add_note(std::string note);
  /// Why an analysis of the table may mislead, such as rows that its publisher left out.
  const std::vector<std::string>& warnings() const { return warnings_; }
  void add_warning(std::string warning);

 private:
  std::vector<Column> columns_;
  std::string source_;
  std::vector<std::size_t> lines_;
  std::vector<std::size_t> original_rows_;  // empty until rows are selected
  std::vector<std::string> notes_;
  std::vector<std::string> warnings_;
};

}  // namespace lapwing
