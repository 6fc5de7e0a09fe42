#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <unordered_set>

#include "cli/inputs.hpp"
#include "cli/terminal.hpp"
#include "lapwing/error.hpp"
#include "lapwing/neighbours.hpp"
#include "lapwing/store.hpp"
#include "lapwing/write.hpp"

namespace lapwing::cli {
namespace {

std::optional<GraphFormat> format_setting(const Arguments& arguments) {
  // In the order of GraphFormat.
  constexpr std::array<std::string_view, 7> names = {"gal", "gwt", "inla", "winbugs", "mtx", "edges", "matrix"};
  const auto name = arguments.text("--format");
  if (!name) return std::nullopt;
  return static_cast<GraphFormat>(std::ranges::find(names, *name) - names.begin());
}

/// The ids of --ids in the order in which they first appear, so that a table of areas by years serves too.
std::vector<std::string> given_ids(const Arguments& arguments) {
  const auto file = arguments.text("--ids");
  if (!file) return {};
  const Table table = read_table(*file);
  for (const std::string& note : table.notes()) tell("note", note);
  const Column& column = table[arguments.text("--id-column").value_or("id")];
  std::vector<std::string> ids;
  std::unordered_set<std::string> seen;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (column.is_missing(row)) throw InputError(fmt::format("{}: `{}` is missing", table.where(row), column.name()));
    if (seen.insert(column.text(row)).second) ids.push_back(column.text(row));
  }
  return ids;
}

void check_graph_options(const Arguments& arguments) {
  if (!arguments.has("--graph") && !arguments.has("--map")) throw InputError("give `--graph FILE` or `--map FILE`");
  if (!arguments.has("--graph")) arguments.forbid({"--ids"}, "without `--graph`");
  if (!arguments.has("--ids")) arguments.forbid({"--id-column"}, "without `--ids`");
  if (!arguments.has("--out")) arguments.forbid({"--format"}, "without `--out`");
  if (!arguments.has("--map")) {
    arguments.forbid({"--link-islands"}, "without `--map`, which shows what is nearest");
  } else if (arguments.has("--graph") && !arguments.has("--link-islands")) {
    arguments.forbid({"--map"}, "beside `--graph`, except with `--link-islands`");
  }
}

/// The first few items, with commas.
template <class T>
std::string first_few(const std::vector<T>& items) {
  constexpr std::size_t most = 12;
  std::string text;
  for (std::size_t k = 0; k < std::min(items.size(), most); ++k)
    text += fmt::format("{}{}", k == 0 ? "" : ", ", items[k]);
  return items.size() > most ? text + ", …" : text;
}

std::string description_of(const Graph& graph) {
  const GraphSummary summary = describe(graph);
  std::vector<std::string> degrees;
  for (std::size_t k = 0; k < summary.degrees.size(); ++k) {
    if (summary.degrees[k] > 0) degrees.push_back(fmt::format("  {:>10}  {:>7}\n", k, summary.degrees[k]));
  }
  std::string text = fmt::format("areas    {}\nedges    {}{}\npieces   {}", graph.size(), graph.edges(),
                                 summary.weighted ? " (weighted)" : "", summary.piece_sizes.size());
  if (summary.piece_sizes.size() > 1) text += fmt::format(" (of {} areas)", first_few(summary.piece_sizes));
  text += fmt::format("\nislands  {}", summary.islands.size());
  if (!summary.islands.empty()) text += fmt::format(" ({})", first_few(summary.islands));
  text += fmt::format("\ndegree   mean {:.2f}, greatest {}\n\n  neighbours    areas\n",
                      2.0 * static_cast<double>(graph.edges()) / static_cast<double>(graph.size()),
                      summary.degrees.size() - 1);
  for (const std::string& line : degrees) text += line;
  return text;
}

Table area_table(const Graph& graph) {
  // Formats without ids keep the graph's order, unless the ids are themselves the numbers 1 to n.
  std::vector<double> number(graph.size());
  bool self_numbered = true;
  for (std::size_t k = 1; k <= graph.size() && self_numbered; ++k) {
    const auto area = graph.find(std::to_string(k));
    self_numbered = area.has_value();
    if (area) number[*area] = static_cast<double>(k);
  }
  std::vector<double> piece;
  std::vector<double> neighbours;
  for (int area = 0; area < std::ssize(graph); ++area) {
    if (!self_numbered) number[area] = area + 1;
    piece.push_back(graph.pieces()[area] + 1);
    neighbours.push_back(static_cast<double>(graph.neighbours(area).size()));
  }
  return Table({Column::factor("id", graph.ids()), {"number", number}, {"piece", piece}, {"neighbours", neighbours}});
}

Status run_graph(const Arguments& arguments) {
  check_graph_options(arguments);
  const Inputs inputs = read_inputs(arguments, given_ids(arguments));
  Graph graph = inputs.graph;
  if (inputs.map && arguments.has("--link-islands")) graph = link_islands(graph, *inputs.map);
  for (const std::string& note : graph.notes()) tell("note", note);
  if (const auto file = arguments.text("--out")) {
    for (const std::string& note : write_graph(*file, graph, format_setting(arguments))) tell("note", note);
  }
  if (const auto file = arguments.text("--areas")) write_table(area_table(graph), *file);
  if (!arguments.has("--quiet")) print(description_of(graph));
  return Status::done;
}

}  // namespace

Command graph_command() {
  return {
      .name = "graph",
      .summary = "builds, describes and converts neighbours",
      .description =
          "Reads neighbours from a file, or works them out from a map, and prints their pieces, islands "
          "and degrees. With --out it writes them in any format that it reads.",
      .example = "lapwing graph --map districts.shp --map-id code --link-islands --out districts.gal",
      .groups = {neighbour_options(),
                 {"Changes",
                  {{"--ids", "FILE", "a table with the ids, in order, for a graph that only numbers its areas"},
                   {"--id-column", "COLUMN", "the column of --ids that holds them (default: id)"},
                   {"--link-islands", "", "links each area without neighbours to the nearest area on the map"},
                   {"--encoding", "NAME", "of the graph or shapefile, such as windows-1250 (default: detected)"}}},
                 {"Output",
                  {{"--out", "FILE", "writes the neighbours: .gal, .gwt, .graph (INLA), .bugs, .mtx or .csv (edges)"},
                   {"--format", "gal|gwt|inla|winbugs|mtx|edges|matrix", "of --out (default: by its extension)"},
                   {"--areas", "FILE", "writes a table of each area's id, number, piece and count of neighbours"},
                   {"--quiet", "", "prints no description"}}}},
      .run = run_graph};
}

}  // namespace lapwing::cli
