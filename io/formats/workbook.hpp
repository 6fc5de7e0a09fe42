#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/formats/input_file.hpp"
#include "io/maps/gdal_module.hpp"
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

/// Finds what GDAL overlooks in a sheet of an xlsx file: hidden rows, formulas without a result, and dates that count
/// from 1904, which it corrects in `cells`.
void inspect_xlsx(const InputFile& file, Layer& cells, Worksheet& sheet);

/// The days before 1970 from which Excel counts, in its two systems.
inline constexpr double excel_origin = 25569;
inline constexpr double excel_origin_1904 = 24107;

}  // namespace lapwing::io
