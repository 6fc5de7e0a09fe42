#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "core/calendar.hpp"
#include "core/strings.hpp"
#include "core/text.hpp"
#include "io/formats/workbook.hpp"
#include "io/tables/limits.hpp"

namespace lapwing::io {
namespace {

/// Calls visit(name, tag, the text after it) for each opening tag. The name is without its namespace.
template <class Visit>
void for_each_tag(std::string_view xml, const Visit& visit) {
  for (std::size_t at = xml.find('<'); at != std::string_view::npos;) {
    const std::size_t end = xml.find('>', at);
    if (end == std::string_view::npos) return;
    const std::string_view tag = xml.substr(at + 1, end - at - 1);
    const std::string_view name = tag.substr(0, tag.find_first_of(" /\t\r\n"));
    at = xml.find('<', end);
    if (!name.empty()) visit(name.substr(name.find(':') + 1), tag, xml.substr(end + 1, at - end - 1));
  }
}

/// `name` begins with the blank or the colon before it.
std::string_view attribute_in(std::string_view tag, const std::string& name) {
  const std::size_t at = tag.find(name + '=');
  if (at == std::string_view::npos || at + name.size() + 2 > tag.size()) return {};
  tag.remove_prefix(at + name.size() + 1);
  return tag.substr(1, tag.find(tag[0], 1) - 1);
}

bool is_set(std::string_view tag, const std::string& name) {
  return core::is_one_of(attribute_in(tag, name), {"1", "true"});
}

std::string unescaped(std::string_view escaped) {
  std::string text(escaped);
  for (const auto& [entity, sign] : {std::pair<std::string_view, char>{"&lt;", '<'},
                                     {"&gt;", '>'},
                                     {"&quot;", '"'},
                                     {"&apos;", '\''},
                                     {"&amp;", '&'}}) {
    for (std::size_t at = 0; (at = text.find(entity, at)) != std::string::npos; ++at)
      text.replace(at, entity.size(), 1, sign);
  }
  return text;
}

/// GDAL writes a date as `2020/03/31`. It was one, and not text, if its row holds the number that it stands for.
void count_dates_from_1904(Layer& layer, const std::set<std::pair<double, double>>& numbers_by_row) {
  for (Layer::Field& field : layer.fields) {
    for (std::size_t row = 0; row < field.cells.size(); ++row) {
      std::string& cell = field.cells[row];
      if (cell.size() < 10 || cell[4] != '/' || cell[7] != '/') continue;
      const auto part = [&](std::size_t at, std::size_t size) {
        return core::parse_number(cell.substr(at, size)).value_or(0);
      };
      const auto day = core::day_number(part(0, 4), part(5, 2), part(8, 2));
      if (!day || !numbers_by_row.contains({layer.feature_ids[row], *day + excel_origin})) continue;
      cell.replace(0, 10, core::date_text(*day + excel_origin - excel_origin_1904));
      std::ranges::replace(cell, '-', '/');
    }
  }
}

}  // namespace

void inspect_xlsx(const InputFile& file, Layer& cells, Worksheet& sheet) {
  const auto part = [&](const std::string& name) {
    return gdal_module("reading " + file.name()).member_bytes(gdal_file(file), name, limits::unpacked_bytes);
  };
  bool from_1904 = false;
  std::string id;
  for_each_tag(part("xl/workbook.xml"), [&](auto name, auto tag, auto /*text*/) {
    if (name == "workbookPr") from_1904 = from_1904 || is_set(tag, " date1904");
    if (name == "sheet" && unescaped(attribute_in(tag, " name")) == sheet.name) id = attribute_in(tag, ":id");
  });
  std::string target;
  for_each_tag(part("xl/_rels/workbook.xml.rels"), [&](auto name, auto tag, auto /*text*/) {
    if (name == "Relationship" && attribute_in(tag, " Id") == id) target = attribute_in(tag, " Target");
  });
  if (target.empty()) {
    sheet.rows.notes.emplace_back("could not look for hidden rows, or for dates that count from 1904");
    return;
  }

  std::set<std::pair<double, double>> numbers_by_row;
  double row = 0;
  bool is_text = false;
  bool awaits_result = false;
  for_each_tag(part(target.starts_with('/') ? target.substr(1) : "xl/" + target), [&](auto name, auto tag, auto text) {
    if (name == "row") {
      row = core::parse_number(attribute_in(tag, " r")).value_or(row + 1);
      if (is_set(tag, " hidden") && !tag.ends_with('/')) ++sheet.hidden_rows;
    } else if (name == "c") {
      is_text = !core::is_one_of(attribute_in(tag, " t"), {"", "n"});
      awaits_result = false;
    } else if (name == "f" && !is_text) {
      awaits_result = true;
      ++sheet.empty_formulas;
    } else if (name == "v" && !is_text && !core::trimmed(text).empty()) {
      if (std::exchange(awaits_result, false)) --sheet.empty_formulas;
      if (from_1904) numbers_by_row.emplace(row, std::floor(core::parse_number(text).value_or(0)));
    }
  });
  if (from_1904) count_dates_from_1904(cells, numbers_by_row);
}

}  // namespace lapwing::io
