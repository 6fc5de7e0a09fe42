// The cells of an Office Open XML workbook, as ECMA-376 gives its parts.

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>
#include <utility>

#include "core/calendar.hpp"
#include "core/strings.hpp"
#include "core/text.hpp"
#include "io/formats/byte_reader.hpp"
#include "io/formats/stored_tables.hpp"
#include "io/formats/workbook.hpp"
#include "io/formats/xml_tags.hpp"
#include "io/formats/zip.hpp"
#include "io/tables/encoding.hpp"
#include "io/tables/unicode.hpp"

namespace lapwing::io {
namespace {

std::size_t index_in(const std::string& text) {
  std::size_t index = 0;
  const std::string_view digits = core::trimmed(text);
  const char* end = digits.data() + digits.size();
  if (std::from_chars(digits.data(), end, index).ptr != end) fail_as_damaged();
  return index;
}

/// The column of a reference such as `AB12`, from 0.
std::size_t column_in(std::string_view reference) {
  constexpr std::size_t most_columns = 16384;
  std::size_t column = 0;
  for (const char letter : core::lower_case(reference)) {
    if (core::is_letter(letter)) column = 26 * column + (letter - 'a' + 1);
    if (column > most_columns) fail_as_damaged();
  }
  if (column == 0) fail_as_damaged();
  return column - 1;
}

/// Excel spells the characters that XML forbids, and the carriage return, as `_x000D_`.
std::string tidy_cell(std::string_view spelt) {
  constexpr std::size_t length = 7;
  std::string text;
  for (std::size_t k = 0; k < spelt.size(); ++k) {
    const std::string_view next = spelt.substr(k, length);
    unsigned code = 0;
    if (next.size() == length && next.starts_with("_x") && next.ends_with('_') &&
        std::from_chars(&next[2], &next.back(), code, 16).ptr == &next.back() && code < 0xD800) {
      append_utf8(code, text);
      k += length - 1;
    } else {
      text += spelt[k];
    }
  }
  if (!is_utf8(text)) fail_as_damaged();
  return composed(core::trimmed(text));
}

/// Joins the runs of a text that has just opened, without the guides to their pronunciation.
std::string joined_runs(XmlTags& tags, std::string_view element) {
  std::string text;
  for (bool phonetic = false; !tags.closes(element) && tags.next();) {
    phonetic = (phonetic || tags.opens("rPh")) && !tags.closes("rPh");
    if (tags.opens("t") && !phonetic) text += tags.text();
  }
  return tidy_cell(text);
}

class XlsxReader {
 public:
  explicit XlsxReader(const InputFile& file) : archive_(file.bytes()), source_(file.name()) {}

  std::vector<Worksheet> read(const std::string& wanted) && {
    std::map<std::string, std::string> part_of_sheet;
    const std::string links = part("_rels/workbook.xml.rels");
    for (XmlTags tags(links); tags.next();) {
      const std::string type = tags.attribute("Type");
      if (type.ends_with("/worksheet")) part_of_sheet[tags.attribute("Id")] = tags.attribute("Target");
      if (type.ends_with("/sharedStrings")) read_shared_texts(part(tags.attribute("Target")));
      if (type.ends_with("/styles")) read_styles(part(tags.attribute("Target")));
    }
    std::vector<Worksheet> sheets;
    const std::string book = part("workbook.xml");
    for (XmlTags tags(book); tags.next();) {
      if (tags.opens("workbookPr") && tags.is_set("date1904")) origin_ = excel_origin_1904;
      if (!tags.opens("sheet") || !part_of_sheet.contains(tags.attribute("id"))) continue;
      Worksheet& sheet = sheets.emplace_back(Worksheet{tags.attribute("name"), {source_, 0}});
      if (wanted.empty() || sheet.name == wanted) read_sheet(part(part_of_sheet[tags.attribute("id")]), sheet);
    }
    return sheets;
  }

 private:
  /// Parts are named without regard to case. One that is listed and absent is empty if it is not a sheet.
  std::string part(const std::string& target) const {
    const std::string name = target.starts_with('/') ? target.substr(1) : "xl/" + target;
    const auto found = std::ranges::find(archive_.members(), core::lower_case(name), core::lower_case);
    if (found == archive_.members().end() && name.ends_with("/sharedStrings.xml")) return {};
    std::string bytes = archive_.bytes_of(found == archive_.members().end() ? name : *found);
    const std::string encoding = wide_encoding(std::string_view(bytes).substr(0, 64));
    std::string text;
    if (!encoding.empty() && !Decoder(encoding).append(bytes, text)) fail_as_damaged();
    return std::move(encoding.empty() ? bytes : text);
  }

  void read_shared_texts(std::string_view xml) {
    for (XmlTags tags(xml); tags.next();) {
      if (tags.opens("si")) shared_.push_back(joined_runs(tags, "si"));
    }
  }

  void read_styles(std::string_view xml) {
    std::map<std::size_t, std::string> codes;
    bool of_cells = false;
    for (XmlTags tags(xml); tags.next();) {
      if (tags.opens("numFmt")) codes.emplace(index_in(tags.attribute("numFmtId")), tags.attribute("formatCode"));
      of_cells = (of_cells || tags.opens("cellXfs")) && !tags.closes("cellXfs");
      if (!of_cells || !tags.opens("xf")) continue;
      const std::size_t number = index_in(tags.attribute("numFmtId"));
      formats_.push_back(number_format(number, codes[number]));
    }
  }

  std::string shown(const std::string& value, const std::string& type, std::size_t style) const {
    if (type == "s") {
      if (index_in(value) >= shared_.size()) fail_as_damaged();
      return shared_[index_in(value)];
    }
    const auto number = type.empty() || type == "n" ? core::parse_number(core::trimmed(value)) : std::nullopt;
    const NumberFormat format = style < formats_.size() ? formats_[style] : NumberFormat();
    if (number && format.is_time && *number >= 0 && *number < 1) {
      return (core::date_text(*number) + " 00:00:00").substr(11, 8);
    }
    std::string date = number && format.is_date ? core::date_text(*number - origin_) : type == "d" ? value : "";
    if (date.empty()) return number ? padded_number(*number, format.width) : tidy_cell(value);
    date = date.substr(0, date.find("T00:00:00"));
    std::ranges::replace(date, 'T', ' ');
    std::ranges::replace(date, '-', '/');
    return date;
  }

  /// Of the cell that has just opened.
  std::string read_cell(XmlTags& tags, Worksheet& sheet) const {
    const std::string type = tags.attribute("t");
    const std::size_t style = index_in(tags.attribute("s"));
    std::string cell;
    bool is_formula = false;
    while (!tags.closes("c") && tags.next()) {
      is_formula = is_formula || tags.opens("f");
      if (tags.opens("is")) cell = joined_runs(tags, "is");
      if (const std::string value = tags.opens("v") ? tags.text() : ""; !value.empty())
        cell = shown(value, type, style);
    }
    if (is_formula && cell.empty() && (type.empty() || type == "n")) ++sheet.empty_formulas;
    return cell;
  }

  void read_sheet(std::string_view xml, Worksheet& sheet) const {
    std::size_t row = 0;
    for (XmlTags tags(xml); tags.next();) {
      if (!tags.opens("row")) continue;
      const std::size_t before = std::exchange(row, index_in(tags.attribute("r")));
      if (row == 0) row = before + 1;
      if (row > before + 1) sheet.rows.add_row({}, row - 1);
      const bool hidden = tags.is_set("hidden");
      std::vector<std::string> cells;
      for (std::size_t next = 0; !tags.closes("row") && tags.next();) {
        if (!tags.opens("c")) continue;
        const std::string reference = tags.attribute("r");
        const std::size_t column = reference.empty() ? next : column_in(reference);
        next = column + 1;
        if (std::string cell = read_cell(tags, sheet); !cell.empty()) {
          cells.resize(std::max(cells.size(), next));
          cells[column] = std::move(cell);
        }
      }
      if (hidden && !cells.empty()) ++sheet.hidden_rows;
      sheet.rows.add_row(cells, row);
    }
  }

  ZipArchive archive_;
  std::string source_;
  double origin_ = excel_origin;
  std::vector<std::string> shared_;
  std::vector<NumberFormat> formats_;  // by style
};

}  // namespace

std::vector<Worksheet> read_xlsx(const InputFile& file, const std::string& wanted) {
  return XlsxReader(file).read(wanted);
}

}  // namespace lapwing::io
