#include "io/output/json.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "core/text.hpp"
#include "lapwing/error.hpp"

namespace lapwing::io {
namespace {

using Json = nlohmann::ordered_json;

constexpr int deepest_json = 64;

// Bytes that are not UTF-8, as a file's name may hold, become U+FFFD.
std::string json_string(const std::string& text) {
  return Json(text).dump(-1, ' ', false, Json::error_handler_t::replace);
}

void append_json(std::string& out, const Value& value, bool pretty, std::size_t depth);

void append_members(std::string& out, const Value& value, bool pretty, std::size_t depth) {
  const auto& items = value.items();
  const bool is_object = value.kind() == Value::Kind::object;
  const auto is_number = [](const Value& item) { return item.kind() == Value::Kind::number || item.is_null(); };
  const bool on_lines = pretty && !items.empty() && (is_object || !std::all_of(items.begin(), items.end(), is_number));
  out += is_object ? '{' : '[';
  for (std::size_t k = 0; k < items.size(); ++k) {
    if (k > 0) out += pretty && !on_lines ? ", " : ",";
    if (on_lines) out.append("\n").append(2 * (depth + 1), ' ');
    if (is_object) out.append(json_string(value.keys()[k])).append(pretty ? ": " : ":");
    append_json(out, items[k], pretty, depth + 1);
  }
  if (on_lines) out.append("\n").append(2 * depth, ' ');
  out += is_object ? '}' : ']';
}

void append_json(std::string& out, const Value& value, bool pretty, std::size_t depth) {
  switch (value.kind()) {
    case Value::Kind::null:
      out += "null";
      break;
    case Value::Kind::boolean:
      out += value.flag() ? "true" : "false";
      break;
    case Value::Kind::number:
      out += core::number_text(value.number());
      break;
    case Value::Kind::text:
      out += json_string(value.text());
      break;
    case Value::Kind::array:
    case Value::Kind::object:
      append_members(out, value, pretty, depth);
  }
}

Value value_of_json(const Json& json, std::string_view source, int depth) {
  if (depth > deepest_json) throw InputError(fmt::format("{} is nested more than {} deep", source, deepest_json));
  if (json.is_boolean()) return json.get<bool>();
  if (json.is_number()) return json.get<double>();
  if (json.is_string()) return json.get<std::string>();
  if (json.is_null()) return {};
  Value value = json.is_object() ? Value::object() : Value::array();
  for (auto item = json.begin(); item != json.end(); ++item) {
    Value member = value_of_json(*item, source, depth + 1);
    json.is_object() ? value.set(item.key(), std::move(member)) : value.push(std::move(member));
  }
  return value;
}

}  // namespace

std::string json_text(const Value& value, bool pretty) {
  std::string text;
  append_json(text, value, pretty, 0);
  return text;
}

Value parse_json(std::string_view text, std::string_view source) {
  const Json json = Json::parse(text.begin(), text.end(), nullptr, false);
  if (json.is_discarded()) throw InputError(fmt::format("{} is not valid JSON", source));
  return value_of_json(json, source, 0);
}

}  // namespace lapwing::io
