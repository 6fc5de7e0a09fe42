#pragma once

#include <filesystem>
#include <string>

#include "lapwing/table.hpp"
#include "lapwing/value.hpp"

namespace lapwing::io {

/// Appends a number to ten significant digits, a whole number in full, and NaN as nothing.
void append_number(std::string& out, double number);

/// Appends text as one cell, quoted and guarded as write_csv() does.
void append_text_cell(std::string& out, std::string_view text);

/// Writes RFC 4180 CSV in UTF-8, whole or not at all. Text that a spreadsheet would run as a formula gets a leading
/// apostrophe.
void write_csv(const Table& table, const std::filesystem::path& file, int threads = 1);

/// What CSV loses: an object from the name of each column of text to "text", or to a factor's list of levels.
Value text_columns(const Table& table);

/// The inverse of write_csv(), given the table's text_columns(). Unlike read_table() it detects nothing, so that an
/// area named `NA` keeps its name.
Table read_stored_csv(const std::filesystem::path& file, const Value& text_columns);

}  // namespace lapwing::io
