#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "core/strings.hpp"
#include "core/text.hpp"
#include "io/graphs/edge_columns.hpp"
#include "io/graphs/raw_graph.hpp"
#include "io/tables/numbers.hpp"

namespace lapwing::io {
namespace {

/// Whether the first line is a header under names of the user's own: words above numbers.
bool has_own_header(const std::vector<Fields>& records) {
  if (records.size() < 2) return false;
  const Fields& first = records[0];
  if (first.size() >= 3 && !looks_numeric(first.back()) && looks_numeric(records[1].back())) return true;
  const auto has_digit = [](const std::string& id) { return std::ranges::count_if(id, core::is_digit) > 0; };
  const auto all = [&](auto test) {
    return std::ranges::all_of(records.begin() + 1, records.end(), [&](const Fields& r) { return test(r[0]); });
  };
  return (std::ranges::none_of(first, looks_numeric) && all(looks_numeric)) ||
         (std::ranges::none_of(first, has_digit) && all(has_digit));
}

/// Moves past the header and any title above it. Makes one up for a file that has none.
Fields read_edge_header(TextFile& file, char delimiter) {
  const std::vector<Fields> start = preview_records(file, delimiter);
  if (is_county_adjacency(start)) return {"name", "from", "other name", "to"};
  const auto known = find_edge_header(start);
  if (!known && !has_own_header(start)) {
    Fields header(std::ranges::find_if_not(start[0], &std::string::empty) - start[0].begin());
    header.insert(header.end(), {"from", "to", "weight"});
    return header;
  }
  const std::size_t titles = known.value_or(0);
  Fields header;
  for (std::size_t k = 0; k <= titles; ++k) next_record(file, delimiter, header);
  if (!known || titles > 0) {
    file.note(fmt::format("took line {}, {}, for the header", file.line_number(), core::excerpt(file.line())));
  }
  const bool row_names = titles + 1 < start.size() && start[titles + 1].size() == header.size() + 1 &&
                         start[titles + 1][0] == "1" && file.line().starts_with('"');
  if (row_names) header.insert(header.begin(), "");
  return header;
}

/// The rest is for the reader of tables, which knows footnotes, totals and repeated headers. Rows may stop short.
RawTable read_edge_table(TextFile& file, char delimiter) {
  Fields fields = read_edge_header(file, delimiter);
  const std::size_t width = fields.size();
  RawRows rows(file.name(), 0);
  rows.add_row(fields, file.line_number());
  for (std::size_t last = file.line_number(); next_record(file, delimiter, fields); last = file.line_number()) {
    if (fields.size() > width && !opens_note(fields[0])) {
      file.fail(
          "this line of an edge list has more cells than its header; without one, it should hold two ids, and perhaps "
          "a weight");
    }
    if (file.line_number() > last + 1) rows.add_row({}, last + 1);
    fields.resize(width);
    rows.add_row(fields, file.line_number());
  }
  return find_table(rows, 0);
}

/// R writes the id 100000 as `1e+05`, and pandas writes 12 as `12.0` in a column that has gaps.
std::string edge_id(const std::string& cell) {
  const bool respelt = cell.ends_with(".0") || cell.find('+') != std::string::npos;
  const auto number = respelt ? core::parse_number(cell) : std::nullopt;
  return number ? core::number_text(*number) : cell;
}

/// A few words among ids that are otherwise numbers are more likely slips than areas.
void note_stray_ids(TextFile& file, const std::vector<std::string>& ids) {
  std::vector<std::string> words;
  for (const std::string& id : ids) {
    if (!core::is_digit(id[0])) words.push_back(id);
  }
  if (!words.empty() && 10 * words.size() < ids.size()) {
    file.note(fmt::format("took {} for areas, though the other ids are numbers", core::listed(words, 5)));
  }
}

/// A list that never gives a pair in both directions is one of undirected pairs.
void mirror_if_undirected(std::vector<Link>& links) {
  std::vector<std::pair<int, int>> upward;
  for (const Link& link : links) {
    if (link.from < link.to) upward.emplace_back(link.from, link.to);
  }
  std::ranges::sort(upward);
  const auto returns = [&](const Link& link) {
    return std::ranges::binary_search(upward, std::pair(link.to, link.from));
  };
  if (std::ranges::any_of(links, returns)) return;
  for (std::size_t k = 0, given = links.size(); k < given; ++k) {
    const Link link = links[k];
    if (link.from != link.to) links.push_back({link.to, link.from, link.weight});
  }
}

/// A cell may list all of an area's neighbours, as a GIS writes them.
Fields neighbours_in(const std::string& cell, const IdRegister& listing) {
  std::size_t mark = cell.find_first_of(",;|");
  if (mark == std::string::npos) mark = cell.find(' ');
  Fields ids;
  if (mark == std::string::npos || listing.has(cell) || !split_fields(cell, cell[mark], ids)) return {cell};
  std::erase(ids, "");
  return std::ranges::all_of(ids, [&](const std::string& id) { return listing.has(id); }) ? ids : Fields{cell};
}

}  // namespace

bool is_county_adjacency(const std::vector<Fields>& records) {
  const auto is_code = [](const std::string& cell) {
    return !cell.empty() && std::ranges::all_of(cell, core::is_digit);
  };
  const auto fits = [&](const Fields& fields) {
    return fields.size() == 4 && (fields[1].empty() || is_code(fields[1])) && !looks_numeric(fields[2]) &&
           is_code(fields[3]);
  };
  return !records.empty() && std::ranges::all_of(records, fits) && is_code(records[0][1]);
}

RawGraph read_edge_list(TextFile& file, char delimiter) {
  RawTable table = read_edge_table(file, delimiter);
  const EdgeColumns columns = choose_edge_columns(table);
  for (std::string& note : table.notes) file.note(std::move(note));
  const std::vector<std::string>& starts = table.columns[columns.from].cells;
  IdRegister listing;
  for (const std::string& id : starts) listing.position(id);

  IdRegister areas;
  RawGraph raw;
  std::size_t unnamed = 0;
  int from = -1;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::size_t line = table.lines[row];
    if (starts[row].empty() && from < 0) file.fail_at(line, "this line of an edge list should hold two ids");
    if (!starts[row].empty()) from = areas.position(edge_id(starts[row]));
    unnamed += starts[row].empty() ? 1 : 0;
    for (const std::size_t column : columns.to) {
      const std::string& cell = table.columns[column].cells[row];
      if (cell.empty() || (cell == "NA" && !listing.has(cell) && core::is_digit(starts[0][0]))) continue;  // an island
      const std::string weight = columns.weight ? table.columns[*columns.weight].cells[row] : "1";
      if (weight.empty()) file.fail_at(line, "some links have a weight and others none; give each one");
      for (const std::string& id : neighbours_in(cell, listing)) {
        raw.links.push_back({from, areas.position(edge_id(id)), link_weight(file, weight, line)});
      }
    }
  }
  // Where most lines name their area, one that does not has lost it.
  if (unnamed > 0 && 3 * unnamed < table.rows()) {
    file.fail_at(table.lines[std::ranges::find(starts, "") - starts.begin()],
                 "this line of an edge list should hold two ids");
  }
  if (unnamed > 0) file.note("took each line without a first id to go on with the area above");
  raw.ids = areas.take_ids();
  note_stray_ids(file, raw.ids);
  mirror_if_undirected(raw.links);
  return raw;
}

}  // namespace lapwing::io
