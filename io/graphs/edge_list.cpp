#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "core/strings.hpp"
#include "core/text.hpp"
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

/// Whether two names are those that edge lists give to the two ends of a link.
bool name_the_ends(const std::string& from, const std::string& to) {
  if (core::is_one_of(from + ' ' + to,
                      {"i j", "row col", "row column", "node1 node2", "id1 id2", "id_1 id_2", "area1 area2",
                       "id_a id_b", "area_a area_b", "id.x id.y", "id_x id_y", "src dst"})) {
    return true;
  }
  const auto has_word = [](const std::string& name, std::string_view word) {
    const std::size_t at = name.find(word);
    return at != std::string::npos && (at == 0 || !core::is_letter(name[at - 1])) &&
           !core::is_letter(name[at + word.size()]);
  };
  return (has_word(from, "from") && has_word(to, "to")) || (has_word(from, "source") && has_word(to, "target")) ||
         (has_word(from, "origin") && has_word(to, "destination")) ||
         (to.find("neighbo") != std::string::npos && to.find("hood") == std::string::npos) || has_word(to, "nbr");
}

/// Which cells of a row are which.
struct EdgeColumns {
  bool row_names = false;  // R's, before the rest
  bool weight_first = false;
};

bool has_weight_first(const Fields& header) {
  return header.size() >= 3 && core::is_one_of(core::lower_case(header[header.size() - 3]), {"w", "weight", "weights"});
}

/// Moves past the header, if there is one, and any title above it.
EdgeColumns read_edge_header(TextFile& file, char delimiter) {
  constexpr std::ptrdiff_t most_titles = 10;
  const std::vector<Fields> start = preview_records(file, delimiter);
  const auto end = start.begin() + std::min(std::ssize(start), most_titles);
  const auto known = std::find_if(start.begin(), end, is_edge_header);
  if (known == end && !has_own_header(start)) return {};
  const std::size_t titles = known == end ? 0 : known - start.begin();

  Fields header;
  for (std::size_t k = 0; k <= titles; ++k) next_record(file, delimiter, header);
  if (known == end || titles > 0) {
    file.note(fmt::format("took line {}, {}, for the header", file.line_number(), core::excerpt(file.line())));
  }
  const bool weight_first = has_weight_first(header);
  if (!weight_first && header.size() > (header[0].empty() ? 3 : 2) &&
      !core::lower_case(header.back()).starts_with('w')) {
    file.note(fmt::format("took {} as weights; if it is not, give the option `symmetrise binary`",
                          core::excerpt(header.back())));
  }
  const bool numbered = titles + 1 < start.size() && start[titles + 1].size() == header.size() + 1 &&
                        start[titles + 1][0] == "1" && file.line().starts_with('"');
  return {header[0].empty() || numbered, weight_first};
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

}  // namespace

bool is_edge_header(const Fields& fields) {
  const std::size_t first = !fields.empty() && fields[0].empty() ? 1 : 0;  // R's row names
  if (fields.size() < first + 2 || fields.size() > first + 3) return false;
  const std::size_t ends = has_weight_first(fields) ? fields.size() - 2 : first;
  const std::string one = core::lower_case(fields[ends]);
  const std::string other = core::lower_case(fields[ends + 1]);
  return name_the_ends(one, other) || name_the_ends(other, one);
}

RawGraph read_edge_list(TextFile& file, char delimiter) {
  const EdgeColumns columns = read_edge_header(file, delimiter);
  Fields fields;
  IdRegister areas;
  RawGraph raw;
  std::size_t cells = 0;  // of a line that holds a link
  while (next_record(file, delimiter, fields)) {
    if (columns.row_names) fields.erase(fields.begin());
    if (columns.weight_first && !fields.empty()) std::rotate(fields.begin(), fields.begin() + 1, fields.end());
    if (fields.empty() || fields.size() > 3 || fields[0].empty()) {
      file.fail("this line of an edge list should hold two ids, and perhaps a weight");
    }
    const int from = areas.position(edge_id(fields[0]));
    if (fields.size() == 1 || fields[1].empty() || (fields[1] == "NA" && core::is_digit(fields[0][0])))
      continue;  // an island
    if (cells != 0 && fields.size() != cells) file.fail("some links have a weight and others none; give each one");
    cells = fields.size();
    raw.links.push_back(
        {from, areas.position(edge_id(fields[1])), fields.size() == 3 ? link_weight(file, fields[2]) : 1});
  }
  raw.ids = areas.take_ids();
  note_stray_ids(file, raw.ids);
  mirror_if_undirected(raw.links);
  return raw;
}

}  // namespace lapwing::io
