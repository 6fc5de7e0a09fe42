#include "io/graphs/raw_graph.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/strings.hpp"
#include "core/text.hpp"
#include "io/tables/limits.hpp"

namespace lapwing::io {
namespace {

bool is_comment(std::string_view line) {
  line = core::trimmed(line);
  return line.starts_with('#') || line.starts_with('%') || line.starts_with("```");
}

/// Spreadsheets pad short rows with delimiters. Returns whether anything is left.
bool drop_padding(Fields& fields) {
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
  return !fields.empty();
}

}  // namespace

void RawGraph::number_areas(std::size_t count, int first) {
  first_number = first;
  ids.clear();
  for (std::size_t area = 1; area <= count; ++area) ids.push_back(std::to_string(area));
}

std::vector<int> RawGraph::positions(int first, std::size_t count) const {
  std::vector<int> places;
  for (const std::string& id : ids) {
    const double place = core::parse_number(id).value_or(-1) - first;
    if (place < 0 || place >= static_cast<double>(count)) return {};
    places.push_back(static_cast<int>(place));
    if (id != std::to_string(places.back() + first)) return {};
  }
  return places;
}

void RawGraph::move_areas(const std::vector<int>& positions) {
  for (Link& link : links) link = {positions[link.from], positions[link.to], link.weight};
}

int IdRegister::position(const std::string& id) {
  const auto [found, added] = positions_.try_emplace(id, static_cast<int>(ids_.size()));
  if (added) ids_.push_back(id);
  return found->second;
}

bool next_record(TextFile& file, char delimiter, Fields& fields) {
  while (file.next()) {
    if (is_comment(file.line())) continue;
    read_fields(file, delimiter, fields);
    if (drop_padding(fields)) return true;
  }
  return false;
}

std::vector<Fields> preview_records(TextFile& file, char delimiter) {
  std::vector<Fields> records;
  Fields fields;
  for (const std::string& line : file.preview()) {
    split_fields(line, delimiter, fields);
    if (!is_comment(line) && drop_padding(fields)) records.push_back(fields);
  }
  return records;
}

std::size_t whole_number(const TextFile& file, const std::string& text, std::string_view what) {
  const auto number = core::parse_number(text);  // R writes 100000 as 1e+05
  if (!number || *number < 0 || *number > 1e15 || *number != std::floor(*number)) {
    file.fail(fmt::format("{} should be a whole number, but it is {}", what, core::excerpt(text)));
  }
  return static_cast<std::size_t>(*number);
}

std::size_t area_count(const TextFile& file, const std::string& text) {
  const std::size_t count = whole_number(file, text, "the number of areas");
  if (count > limits::areas)
    file.fail(fmt::format("the header claims {} areas; the limit is {}", count, limits::areas));
  return count;
}

double link_weight(const TextFile& file, const std::string& text, std::size_t line) {
  auto weight = core::parse_number(text);
  if (!weight) {
    std::string plain = core::lower_case(text);
    std::ranges::replace(plain, ',', '.');
    weight = core::parse_number(plain == "true" ? "1" : plain == "false" ? "0" : plain);
  }
  if (!weight || *weight < 0) {
    file.fail_at(line == 0 ? file.line_number() : line,
                 fmt::format("a weight should be a positive number, or 0 for no link, but this one is {}",
                             text.empty() ? "empty" : core::excerpt(text)));
  }
  return *weight;
}

void require_plausible_count(const TextFile& file, std::size_t areas, std::size_t links) {
  constexpr std::size_t most_islands = 100'000;
  if (areas > 2 * links + most_islands) {
    file.fail_at(0, fmt::format("the header claims {} areas, but there are only {}; correct it", areas,
                                core::counted(links, "link")));
  }
}

}  // namespace lapwing::io
