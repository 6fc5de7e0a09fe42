#pragma once

#include <string>
#include <vector>

#include "io/tables/raw_rows.hpp"
#include "lapwing/table.hpp"

namespace lapwing::io {

/// A table whose cells are still being cleaned.
struct RawTable {
  struct Column {
    std::string name;  ///< May be empty, or repeated.
    std::vector<std::string> cells;
  };

  std::string source;
  char delimiter = 0;  ///< 0 for workbooks and maps, whose numbers always have a decimal point.
  std::vector<Column> columns;
  std::vector<std::size_t> lines;  ///< Of each row, if the file has lines.
  std::string footer;              ///< The notes below the table, which may tell who published it.
  std::vector<std::string> notes;
};

/// Finds the header and the rows of data among titles, units, totals and footnotes, and notes what it leaves out.
RawTable find_table(const RawRows& raw);

/// Translates the signs of CDC WONDER, Eurostat and Destatis, in a table that shows itself to be theirs.
void apply_agency_conventions(RawTable& table);

/// Empties the cells that stand for missing values, and gives numbers a decimal point and no thousands marks.
/// `decimal` is 0 to detect it; throws InputError if that is impossible.
void clean_cells(RawTable& table, char decimal);

/// Gives every column a name of its own, and drops those with neither name nor content.
Table to_table(RawTable table);

}  // namespace lapwing::io
