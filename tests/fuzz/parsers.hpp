#pragma once

#include <filesystem>
#include <sstream>

#include "core/join.hpp"
#include "core/ordered_labels.hpp"
#include "io/maps/geojson.hpp"
#include "lapwing/error.hpp"
#include "lapwing/neighbours.hpp"
#include "lapwing/read.hpp"

namespace lapwing::fuzz {

inline void fuzz_map(std::string_view text) {
  auto layer = io::read_plain_geojson(text);
  if (!layer) return;
  Map map{.shapes = std::move(layer->shapes), .geographic = true};
  while (map.ids.size() < map.shapes.size()) map.ids.push_back(std::to_string(map.ids.size()));
  link_islands(contiguity(map, {Contiguity::rook}), map);
}

inline std::vector<std::string> lines_of(std::string_view text) {
  std::istringstream stream{std::string(text)};
  std::vector<std::string> lines;
  for (std::string line; std::getline(stream, line);) {
    if (!line.empty()) lines.push_back(line);
  }
  return lines;
}

inline void fuzz_labels(const std::vector<std::string>& labels) {
  if (labels.empty()) return;
  core::diagnose_join(std::span(labels).first(labels.size() / 2), "", std::span(labels).last(labels.size() / 2), "");
  try {
    core::order_labels(labels);
  } catch (const core::UnorderedLabel&) {  // NOLINT(bugprone-empty-catch): they may still be ages
  }
  core::age_bands(labels);
}

inline bool is_graph(std::string_view name) {
  return name == "graph.gal" || name == "graph.gwt" || name == "graph.csv" || name == "graph.txt";
}

/// `name` picks the parser, and `file` holds the text.
inline void parse(std::string_view name, std::string_view text, const std::filesystem::path& file) {
  if (name == "map.geojson") {
    fuzz_map(text);
  } else if (name == "labels") {
    fuzz_labels(lines_of(text));
  } else if (name == "wide.csv") {
    const std::string first_line(text.substr(0, text.find('\n')));
    read_table(file, {.recodings = {first_line}, .dates = text.size() % 4 == 0 ? "dmy" : "", .wide = "t"});
  } else if (name == "table.csv") {
    read_table(file);
  } else if (is_graph(name)) {
    read_graph(file, {.symmetrise = static_cast<Symmetrise>(text.size() % 4),
                      .ids = std::vector<std::string>(text.size() % 5 == 0 ? 1 : 0, "1")});
  }
}

}  // namespace lapwing::fuzz
