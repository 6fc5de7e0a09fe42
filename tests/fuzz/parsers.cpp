// A libFuzzer target for Lapwing's own parsers; ./run builds it. An input's first line is a file name, which
// picks the parser, and the rest is the file. Anything but a result or an InputError is a fault.

#include <cstdint>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "core/join.hpp"
#include "core/ordered_labels.hpp"
#include "formula/expression.hpp"
#include "io/maps/geojson.hpp"
#include "lapwing/error.hpp"
#include "lapwing/neighbours.hpp"
#include "lapwing/read.hpp"

namespace {

void fuzz_map(std::string_view text) {
  auto layer = lapwing::io::read_plain_geojson(text);
  if (!layer) return;
  lapwing::Map map{.shapes = std::move(layer->shapes), .geographic = true};
  while (map.ids.size() < map.shapes.size()) map.ids.push_back(std::to_string(map.ids.size()));
  lapwing::link_islands(lapwing::contiguity(map, {lapwing::Contiguity::rook}), map);
}

std::filesystem::path saved(const std::filesystem::path& file, std::string_view text) {
  std::filesystem::remove(file);  // overwriting makes some file systems wait for the disk
  std::ofstream(file, std::ios::binary) << text;
  return file;
}

std::vector<std::string> lines_of(std::string_view text) {
  std::istringstream stream{std::string(text)};
  std::vector<std::string> lines;
  for (std::string line; std::getline(stream, line);) {
    if (!line.empty()) lines.push_back(line);
  }
  return lines;
}

void fuzz_labels(const std::vector<std::string>& labels) {
  if (labels.empty()) return;
  lapwing::core::diagnose_join(std::span(labels).first(labels.size() / 2), "",
                               std::span(labels).last(labels.size() / 2), "");
  lapwing::core::order_labels(labels);
  lapwing::core::age_bands(labels);
}

void fuzz_parser(std::string_view name, std::string_view text) {
  if (name == "formula") {
    lapwing::formula::parse_expression(text);
  } else if (name == "map.geojson") {
    fuzz_map(text);
  } else if (name == "labels") {
    fuzz_labels(lines_of(text));
  } else if (name == "wide.csv") {
    const std::string first_line(text.substr(0, text.find('\n')));
    lapwing::read_table(saved(name, text),
                        {.recodings = {first_line}, .dates = text.size() % 4 == 0 ? "dmy" : "", .wide = "t"});
  } else if (name == "table.csv") {
    lapwing::read_table(saved(name, text));
  } else if (name == "graph.gal" || name == "graph.gwt" || name == "graph.csv" || name == "graph.txt") {
    lapwing::read_graph(saved(name, text), {.symmetrise = static_cast<lapwing::Symmetrise>(text.size() % 4),
                                            .ids = std::vector<std::string>(text.size() % 5 == 0 ? 1 : 0, "1")});
  }
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view input(reinterpret_cast<const char*>(data), size);
  const std::size_t end = input.find('\n');
  if (end == std::string_view::npos) return 0;
  try {
    fuzz_parser(input.substr(0, end), input.substr(end + 1));
  } catch (const lapwing::InputError&) {  // NOLINT(bugprone-empty-catch): a refusal is a right answer
  }
  return 0;
}
