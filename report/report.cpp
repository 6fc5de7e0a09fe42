#include "report/report.hpp"

#include <array>
#include <charconv>
#include <initializer_list>
#include <utility>

#include "io/output/json.hpp"
#include "report/contents.hpp"
#include "report/json.hpp"

namespace lapwing::report {
namespace {

std::string replaced(std::string_view text, std::initializer_list<std::pair<char, std::string_view>> replacements) {
  std::string result;
  result.reserve(text.size());
  for (const char letter : text) {
    std::string_view replacement(&letter, 1);
    for (const auto& [from, to] : replacements)
      if (letter == from) replacement = to;
    result += replacement;
  }
  return result;
}

// The columns that name things. A table with a row for each of the data's also has the data's own.
std::vector<std::string> label_columns(const Value& record, const std::string& name, const Table& table) {
  std::vector<std::string> labels = {"name", "id", "term", "level", "area", "from", "to", "source", "arm", "prior"};
  if (name == "fitted" || table.find("row") != nullptr)
    for (const Value& column : record["model"]["index_columns"].items()) labels.push_back(column.text());
  if (name == "hot_spots") labels.push_back(record["model"]["area_column"].text());
  if (name.starts_with("derived_"))
    for (const Value& column : record["derived"][name.substr(name.find('_') + 1)]["by"].items())
      labels.push_back(column.text());
  return labels;
}

// Whole numbers are exact, and others keep seven significant digits.
std::string number_json(double number) {
  if (!std::isfinite(number)) return "null";
  const int digits = number == std::round(number) ? 15 : 7;
  std::array<char, 32> buffer{};
  return {buffer.data(),
          std::to_chars(buffer.data(), buffer.data() + buffer.size(), number, std::chars_format::general, digits).ptr};
}

// Columns named in `labels` are text even if they look like numbers, so that the id `01001` keeps its zero.
std::string column_json(const Column& column, const std::vector<std::string>& labels) {
  const bool is_text = !column.is_numeric() || contains(labels, column.name());
  std::size_t row = 0;
  const auto cell = [&](double number) { return is_text ? io::json_text(column.text(row++)) : number_json(number); };
  return R"({"name":)" + io::json_text(column.name()) + R"(,"cells":)" + json_array(column.numbers(), cell) + '}';
}

std::string page_data(const Result& result, const Value& record, const Contents& contents) {
  const std::string tables = json_array(contents.tables, [&](const std::pair<std::string, Table>& entry) {
    const std::vector<std::string> labels = label_columns(record, entry.first, entry.second);
    const auto column = [&](const Column& each) { return column_json(each, labels); };
    return '[' + io::json_text(entry.first) + ',' + json_array(entry.second.columns(), column) + ']';
  });
  return fmt::format(R"({{"kind":{},"record":{},"leftOut":{},"tables":{}}})", io::json_text(result.kind),
                     io::json_text(record, false), io::json_text(contents.left_out, false), tables);
}

}  // namespace

std::string render(const Result& stored, const Fitted* fitted, const Value& record, std::string_view outline) {
  const Result& result = fitted != nullptr ? fitted->result : stored;
  const Contents contents =
      fitted != nullptr ? contents_of(result, fitted->parameters, fitted->fitted) : contents_of(result, {}, {});
  // Nothing that came from a user's file can open or close an element once its "<" is spelled another way.
  const std::pair<std::string_view, std::string> slots[] = {
      {"{{summary}}", replaced(result.summary, {{'<', "&lt;"}, {'&', "&amp;"}})},
      {"{{data}}", replaced(page_data(result, record, contents), {{'<', "\\u003c"}})},
      {"{{outline}}", replaced(outline, {{'<', "\\u003c"}})}};
  std::string_view rest = page_template();
  std::string html;
  for (const auto& [slot, text] : slots) {
    const std::size_t place = rest.find(slot);
    html.append(rest.substr(0, place)).append(text);
    rest.remove_prefix(place + slot.size());
  }
  return html.append(rest);
}

}  // namespace lapwing::report
