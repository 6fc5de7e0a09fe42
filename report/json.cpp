#include "report/json.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <utility>

#include "io/output/json.hpp"

namespace lapwing::report {
namespace {

void append_number(std::string& json, double number) {
  if (!std::isfinite(number)) {
    json += "null";
    return;
  }
  const int digits = number == std::round(number) ? 15 : 7;
  std::array<char, 32> buffer{};
  json.append(buffer.data(),
              std::to_chars(buffer.begin(), buffer.end(), number, std::chars_format::general, digits).ptr);
}

}  // namespace

void append_text(std::string& json, std::string text) { json += io::json_text(std::move(text), false); }

void append_table(std::string& json, const Table& table, std::span<const std::string> labels) {
  append_array(json, table.columns(), [&](const Column& column) {
    const bool is_text = !column.is_numeric() || std::find(labels.begin(), labels.end(), column.name()) != labels.end();
    json += R"({"name":)";
    append_text(json, column.name());
    json += R"(,"cells":)";
    std::size_t row = 0;
    append_array(json, column.numbers(), [&](double number) {
      if (is_text)
        append_text(json, column.text(row++));
      else
        append_number(json, number);
    });
    json += '}';
  });
}

}  // namespace lapwing::report
