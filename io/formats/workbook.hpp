#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/formats/input_file.hpp"
#include "io/tables/raw_rows.hpp"

namespace lapwing::io {

/// The rows of the named sheet or, without a name, of the only sheet that holds a table.
RawRows read_workbook(const InputFile& file, const std::string& sheet);

struct Worksheet {
  std::string name;
  RawRows rows;
  std::size_t hidden_rows = 0;
  std::size_t empty_formulas = 0;  ///< Those with no stored result.
};

/// The sheets of an Excel 97 to 2003 workbook; nothing if it is older. Throws std::runtime_error. GDAL is not used,
/// since it reads every formula as an empty cell.
std::optional<std::vector<Worksheet>> read_xls(std::string_view bytes, const std::string& source);

/// The stream called `Workbook` or `Book` in a compound file. Throws std::runtime_error.
std::string workbook_stream(std::string_view bytes);

/// The sheets of an xlsx file. Those other than the `wanted` one, if one is, are left empty. Throws std::runtime_error.
std::vector<Worksheet> read_xlsx(const InputFile& file, const std::string& wanted);

/// How Excel shows a number: as a date, a time of day, or with zeros in front up to a width.
struct NumberFormat {
  bool is_date = false;
  bool is_time = false;
  std::size_t width = 0;
};
/// `code`, such as `dd/mm/yyyy`, is empty for the formats that are built in.
NumberFormat number_format(std::size_t number, std::string_view code);

/// The days before 1970 from which Excel counts, in its two systems.
inline constexpr double excel_origin = 25569;
inline constexpr double excel_origin_1904 = 24107;

}  // namespace lapwing::io
