#include <fmt/core.h>

#include <algorithm>

#include "core/strings.hpp"
#include "io/maps/layers.hpp"
#include "io/tables/fields.hpp"
#include "io/tables/raw_table.hpp"
#include "lapwing/error.hpp"
#include "lapwing/read.hpp"

namespace lapwing {
namespace io {
namespace {

void refuse_table_option(bool given, std::string_view option, const std::filesystem::path& file) {
  if (given) throw InputError(fmt::format("`--{}` has no effect on {}; leave it out", option, file.string()));
}

void refuse_markup(TextFile& file) {
  if (file.preview().empty()) return;
  const std::string start = core::lower_case(core::trimmed(file.preview().front()).substr(0, 10));
  if (start.starts_with("<!doctype") || start.starts_with("<html") || start.starts_with("<?xml")) {
    file.fail("this is a web page or XML, not a table; download or save it as CSV");
  }
}

/// Two stray quotes make one cell of all the rows between them. Such a cell shows itself by its delimiters.
void refuse_swallowed_rows(const TextFile& file, std::size_t line, const Fields& fields, char delimiter) {
  const std::size_t breaks = file.line_number() - line;
  if (breaks == 0 || fields.size() < 3 || delimiter == ' ') return;
  for (const std::string& field : fields) {
    if (field.find('\n') != std::string::npos && std::ranges::count(field, delimiter) == breaks * (fields.size() - 1)) {
      file.fail_at(line,
                   fmt::format("quotation marks here and on line {} make one cell of the rows between; remove them",
                               file.line_number()));
    }
  }
}

RawTable read_delimited(const std::filesystem::path& path, const TableOptions& options) {
  TextFile file(path, options.encoding);
  refuse_markup(file);
  const char detected = detect_delimiter(file);
  RawRows rows(file.name(), options.delimiter != 0 ? options.delimiter : detected);
  Fields fields;
  while (file.next()) {
    const std::size_t line = file.line_number();
    const bool quoted = file.line().starts_with('"');
    read_fields(file, rows.delimiter(), fields);
    refuse_swallowed_rows(file, line, fields, rows.delimiter());
    rows.add_row(fields, line, quoted);
  }
  RawTable table = find_table(rows);
  table.notes.insert(table.notes.begin(), file.notes().begin(), file.notes().end());
  return table;
}

}  // namespace
}  // namespace io

Table read_table(const std::filesystem::path& file, const TableOptions& options) {
  if (options.decimal != 0 && options.decimal != '.' && options.decimal != ',') {
    throw InputError(fmt::format("the option `decimal` is `.` or `,`, not `{}`", options.decimal));
  }
  const bool workbook = io::is_workbook(file);
  const bool map = io::is_map_file(file);
  io::refuse_table_option((workbook || map) && options.delimiter != 0, "delimiter", file);
  io::refuse_table_option(workbook && !options.encoding.empty(), "encoding", file);
  io::refuse_table_option(!workbook && !map && !options.sheet.empty(), "sheet", file);
  if (map) return io::read_attributes(file, options);

  io::RawTable table = workbook ? io::read_workbook(file, options.sheet) : io::read_delimited(file, options);
  io::apply_agency_conventions(table);
  io::clean_cells(table, options.decimal);
  return io::to_table(std::move(table));
}

}  // namespace lapwing
