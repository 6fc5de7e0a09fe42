#include "io/formats/workbook.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/strings.hpp"
#include "core/text.hpp"
#include "io/maps/gdal_module.hpp"
#include "io/tables/encoding.hpp"
#include "io/tables/numbers.hpp"

namespace lapwing::io {
namespace {

/// The sheets other than the wanted one, if one is, are left empty.
std::vector<Worksheet> sheets_from_gdal(const InputFile& file, const std::string& wanted) {
  const auto book = gdal_module("reading " + file.name()).open(gdal_file(file), {});
  std::vector<Worksheet> sheets;
  for (const std::string& name : book->names()) {
    Worksheet& sheet = sheets.emplace_back(Worksheet{name, {file.name(), 0}});
    if (!wanted.empty() && name != wanted) continue;
    Layer layer = book->read(static_cast<int>(sheets.size()) - 1, false);
    if (file.extension == ".xls")
      sheet.rows.notes.emplace_back("formulas in a workbook older than Excel 97 read as empty");
    std::vector<std::string> cells(layer.fields.size());
    for (std::size_t row = 0; row < layer.feature_ids.size(); ++row) {
      for (std::size_t k = 0; k < cells.size(); ++k) cells[k] = composed(core::trimmed(layer.fields[k].cells[row]));
      sheet.rows.add_row(cells, layer.feature_ids[row]);
    }
  }
  return sheets;
}

/// Sheets of notes and contents have few rows, or none, with a number beside something else.
bool holds_table(const RawRows& sheet) {
  std::size_t rows = 0;
  for (std::size_t row = 0; row < sheet.rows() && rows < 2; ++row) {
    std::size_t column = 1;
    while (column < sheet.width() && !looks_numeric(sheet.cell(row, column))) ++column;
    if (column < sheet.width() && sheet.row(row).filled > 1) ++rows;
  }
  return rows >= 2;
}

Worksheet& chosen_sheet(std::vector<Worksheet>& sheets, const std::string& wanted, const InputFile& file) {
  std::vector<std::string> names;
  std::vector<Worksheet*> chosen;
  const bool lone = std::ranges::count_if(sheets, [](const Worksheet& sheet) { return sheet.rows.rows() > 0; }) == 1;
  for (Worksheet& sheet : sheets) {
    names.push_back(sheet.name);
    const bool plausible = lone ? sheet.rows.rows() > 0 : sheets.size() == 1 || holds_table(sheet.rows);
    if (wanted.empty() ? plausible : sheet.name == wanted) chosen.push_back(&sheet);
  }
  if (sheets.empty()) throw InputError(file.name() + " is empty");
  if (chosen.size() != 1) {
    const std::string all = core::listed(names, 20);
    throw InputError(wanted.empty()
                         ? fmt::format("{} has the sheets {}; choose one with the option `sheet`", file.name(), all)
                         : fmt::format("{} has no sheet `{}`; it has {}", file.name(), wanted, all));
  }
  if (wanted.empty() && sheets.size() > 1) {
    chosen[0]->rows.notes.push_back(fmt::format("read `{}`, the only sheet with a table", chosen[0]->name));
  }
  return *chosen[0];
}

}  // namespace

NumberFormat number_format(std::size_t number, std::string_view code) {
  std::string letters;  // outside quotes and brackets
  for (std::size_t k = 0; k < code.size(); ++k) {
    if (code[k] == '"' || code[k] == '[') {
      k = std::min(code.find(code[k] == '[' ? ']' : '"', k + 1), code.size());
    } else if (code[k] == '\\' || code[k] == '_' || code[k] == '*') {
      ++k;
    } else {
      letters += code[k];
    }
  }
  letters = core::lower_case(letters);
  const auto among = [&](std::size_t first, std::size_t last) {
    return code.empty() && number >= first && number <= last;
  };
  const bool east_asian_date = among(27, 31) || among(36, 36) || among(50, 51) || among(54, 54) || among(57, 58);
  const bool is_date = among(14, 17) || among(22, 22) || east_asian_date || letters.find("mmm") != std::string::npos ||
                       (letters.find_first_of("yd") != std::string::npos && letters != "standard");
  return {.is_date = is_date,
          .is_time = !is_date && (among(18, 21) || letters.find("h:m") != std::string::npos),
          .width = code.find_first_not_of('0') == std::string::npos ? code.size() : 0};
}

RawRows read_workbook(const InputFile& file, const std::string& sheet) {
  std::vector<Worksheet> sheets = reading(file, [&] {
    if (file.extension == ".xlsx") return read_xlsx(file, sheet);
    auto own = file.extension == ".xls" ? read_xls(file.bytes(), file.name()) : std::nullopt;
    // The library that GDAL has for these cannot read from memory.
    if (!own && file.extension == ".xls" && file.content)
      throw std::runtime_error("it is a workbook of Excel 95; unpack it and end its name in .xls, or save it as .xlsx");
    return own ? std::move(*own) : sheets_from_gdal(file, sheet);
  });
  Worksheet& chosen = chosen_sheet(sheets, sheet, file);
  if (chosen.hidden_rows > 0) {
    chosen.rows.warnings.push_back(
        fmt::format("read also {} that the sheet hides or filters out; delete those not wanted",
                    core::counted(chosen.hidden_rows, "row")));
  }
  if (chosen.empty_formulas > 0) {
    chosen.rows.warnings.push_back(
        fmt::format("read {} without a stored result as missing; to work them out, save the file from a spreadsheet",
                    core::counted(chosen.empty_formulas, "formula")));
  }
  return std::move(chosen.rows);
}

}  // namespace lapwing::io
