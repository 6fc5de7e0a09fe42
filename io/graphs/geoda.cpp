#include <fmt/core.h>

#include <algorithm>

#include "core/strings.hpp"
#include "io/graphs/raw_graph.hpp"

namespace lapwing::io {
namespace {

/// The header of both formats is `n`, or `0 n layer key`.
std::size_t read_geoda_header(TextFile& file, RawGraph& raw) {
  Fields fields;
  next_record(file, ' ', fields);
  if (fields.empty() || (fields.size() > 1 && fields[0] != "0")) {
    file.fail("the first line should give the number of areas, as `56` or `0 56 name id`");
  }
  // Lapwing itself writes `areas id`, whatever the ids were called.
  if (fields.size() >= 4 && !(fields[2] == "areas" && fields[3] == "id")) raw.key = fields.back();
  return area_count(file, fields[fields.size() > 1 ? 1 : 0]);
}

/// A GAL file's entries, with every area known by the order of its first mention.
struct GalEntries {
  IdRegister mentioned;
  std::vector<int> listed;
  std::vector<Link> links;

  void read_entry(TextFile& file, Fields& fields) {
    if (fields.size() != 2)
      file.fail("this line should hold an id and its number of neighbours; check the count above it");
    const std::string id = fields[0];
    const std::size_t count = whole_number(file, fields[1], "the number of neighbours");
    listed.push_back(mentioned.position(id));
    if (count == 0) return;
    const std::size_t found = next_record(file, ' ', fields) ? fields.size() : 0;
    if (found != count) {
      file.fail(fmt::format("area {} should have {}, but the file lists {}", core::excerpt(id),
                            core::counted(count, "neighbour"), found));
    }
    for (const std::string& neighbour : fields) links.push_back({listed.back(), mentioned.position(neighbour)});
  }
};

[[noreturn]] void refuse_count(const TextFile& file, std::size_t stated, std::size_t listed) {
  file.fail_at(0, fmt::format("the header says {}, but the file lists {}", core::counted(stated, "area"), listed));
}

}  // namespace

RawGraph read_gal(TextFile& file) {
  RawGraph raw;
  const std::size_t count = read_geoda_header(file, raw);
  GalEntries entries;
  for (Fields fields; next_record(file, ' ', fields);) entries.read_entry(file, fields);
  if (entries.listed.size() != count) refuse_count(file, count, entries.listed.size());

  const std::vector<std::string> ids = entries.mentioned.take_ids();
  std::vector<int> position(ids.size(), -1);
  raw.links = std::move(entries.links);
  for (const int area : entries.listed) {
    position[area] = static_cast<int>(raw.ids.size());
    raw.ids.push_back(ids[area]);
  }
  for (Link& link : raw.links) {
    if (position[link.to] < 0) {
      file.fail_at(0, fmt::format("{} lists the neighbour {}, which has no entry of its own",
                                  core::excerpt(ids[link.from]), core::excerpt(ids[link.to])));
    }
    link = {position[link.from], position[link.to]};
  }
  return raw;
}

RawGraph read_gwt(TextFile& file) {
  RawGraph raw;
  const std::size_t count = read_geoda_header(file, raw);
  IdRegister areas;
  for (Fields fields; next_record(file, ' ', fields);) {
    if (fields.size() != 3) file.fail("this line should hold two ids and a weight");
    raw.links.push_back({areas.position(fields[0]), areas.position(fields[1]), link_weight(file, fields[2])});
  }
  raw.ids = areas.take_ids();
  if (raw.ids.size() > count) refuse_count(file, count, raw.ids.size());
  require_plausible_count(file, count, raw.links.size());
  // If the ids are some of the numbers 1 to n, the others are the islands.
  if (const std::vector<int> positions = raw.positions(1, count); positions.size() == raw.ids.size()) {
    raw.move_areas(positions);
    raw.number_areas(count, -1);
  }
  raw.unnamed = count - raw.ids.size();
  if (std::ranges::any_of(raw.links, [](const Link& link) { return link.weight != 1 && link.from != link.to; })) {
    file.note(
        "took the third column as weights; if it holds distances, as GeoDa writes, give the option `symmetrise "
        "binary`");
  }
  return raw;
}

}  // namespace lapwing::io
