#include "report/report.hpp"

#include <initializer_list>
#include <utility>

#include "io/output/json.hpp"
#include "report/contents.hpp"
#include "report/json.hpp"
#include "report/page.hpp"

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
  return labels;
}

std::string page_data(const Result& result, const Value& record, const Contents& contents) {
  std::string json = R"({"kind":)";
  append_text(json, result.kind);
  json += R"(,"record":)";
  json += io::json_text(record, false);
  json += R"(,"leftOut":)";
  json += io::json_text(contents.left_out, false);
  json += R"(,"tables":)";
  append_array(json, contents.tables, [&](const std::pair<std::string, Table>& entry) {
    const auto& [name, table] = entry;
    json += '[';
    append_text(json, name);
    json += ',';
    append_table(json, table, label_columns(record, name, table));
    json += ']';
  });
  return json + '}';
}

std::string page(const Result& result, const Value& record, const Contents& contents, std::string_view outline) {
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

}  // namespace

std::string render(const Result& result, std::string_view outline) {
  return page(result, result.record, contents_of(result, {}, {}), outline);
}

std::string render(const core::Fitted& fitted, const Value& record, std::string_view outline) {
  return page(fitted.result, record, contents_of(fitted.result, fitted.parameters, fitted.fitted), outline);
}

}  // namespace lapwing::report
