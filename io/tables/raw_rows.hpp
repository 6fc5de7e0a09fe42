#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace lapwing::io {

/// The rows of a text file or a worksheet that are not empty, before it is known which of them are the table.
class RawRows {
 public:
  struct Row {
    std::size_t first = 0;   ///< Its first cell, among those of all the rows.
    std::size_t cells = 0;   ///< Empty ones too.
    std::size_t filled = 0;  ///< Those that are not empty.
    std::size_t line = 0;
    bool after_gap = false;  ///< Whether an empty row came before it.
    bool quoted = false;     ///< Whether its line began with a quotation mark.
  };

  /// The delimiter is 0 for a worksheet, whose rows may stop short.
  RawRows(std::string source, char delimiter) : source_(std::move(source)), delimiter_(delimiter) {}

  /// Throws InputError beyond the limits on size.
  void add_row(std::span<const std::string> cells, std::size_t line, bool quoted = false);

  std::size_t rows() const { return rows_.size(); }
  /// The most cells in any row.
  std::size_t width() const { return width_; }
  const Row& row(std::size_t row) const { return rows_[row]; }
  /// Empty beyond the end of the row.
  std::string_view cell(std::size_t row, std::size_t column) const {
    if (column >= rows_[row].cells) return {};
    const std::size_t at = rows_[row].first + column;
    return {text_.data() + bounds_[at], bounds_[at + 1] - bounds_[at]};
  }
  /// The first column in which the row is not empty.
  std::size_t first_filled(std::size_t row) const;
  std::string_view first_text(std::size_t row) const { return cell(row, first_filled(row)); }

  const std::string& source() const { return source_; }
  char delimiter() const { return delimiter_; }
  [[noreturn]] void fail(std::size_t row, const std::string& cause) const;

  std::vector<std::string> notes;  ///< On how they were read.
  std::vector<std::string> warnings;

 private:
  std::string source_;
  char delimiter_;
  std::string text_;
  std::vector<std::size_t> bounds_ = {0};
  std::vector<Row> rows_;
  std::size_t width_ = 0;
  bool after_gap_ = false;
};

}  // namespace lapwing::io
