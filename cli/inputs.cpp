#include "cli/inputs.hpp"

#include <chrono>

#include "lapwing/error.hpp"
#include "lapwing/neighbours.hpp"

namespace lapwing::cli {
namespace {

void forbid_idle_readers(const Arguments& arguments) {
  if (!arguments.has("--data")) {
    arguments.forbid({"--delimiter", "--decimal", "--sheet", "--recode", "--dates", "--wide"}, "without `--data`");
  }
  if (!arguments.has("--map")) arguments.forbid({"--map-id", "--layer", "--contiguity", "--snap"}, "without `--map`");
  if (arguments.has("--graph")) {
    arguments.forbid({"--contiguity", "--snap"}, "when `--graph` gives the neighbours");
  } else {
    arguments.forbid({"--symmetrise"}, "without `--graph`");
  }
}

}  // namespace

OptionGroup data_options() {
  return shown<TableOptions>(
      {{"--data", "FILE", "the table, one row an observation: CSV, TSV, a workbook or a map's attributes"}});
}

OptionGroup neighbour_options() {
  OptionGroup group = shown<GraphOptions>(
      {{"--graph", "FILE", "neighbours, matched to the data by id: GAL, GWT, INLA, WinBUGS, MatrixMarket or CSV"}});
  group.options.push_back(
      {"--map", "FILE", "polygons; they give the neighbours without --graph, and the data without --data"});
  return {"Neighbours", shown<ContiguityOptions>(shown<MapOptions>(group.options).options).options};
}

Inputs read_inputs(const Arguments& arguments, const std::vector<std::string>& graph_ids) {
  forbid_idle_readers(arguments);
  const auto start = std::chrono::steady_clock::now();
  const TableOptions table = settings<TableOptions>(arguments);
  const auto data = arguments.text("--data");
  Inputs inputs;
  if (data) inputs.data = read_table(*data, table);
  if (const auto file = arguments.text("--map")) {
    inputs.map = read_map(*file, settings(arguments, MapOptions{.encoding = data ? "" : table.encoding}));
    if (!data) inputs.data = inputs.map->attributes;
  }
  if (const auto file = arguments.text("--graph")) {
    GraphOptions options = settings<GraphOptions>(arguments);
    options.ids = graph_ids;
    if (!data && !inputs.map) options.encoding = table.encoding;
    inputs.graph = read_graph(*file, options);
  } else if (inputs.map) {
    inputs.graph = contiguity(*inputs.map, settings<ContiguityOptions>(arguments));
  }
  inputs.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  return inputs;
}

Inputs read_inputs_with_data(const Arguments& arguments) {
  if (!arguments.has("--data") && !arguments.has("--map")) {
    throw InputError("there are no data; give `--data FILE`, or a `--map FILE` that has attributes");
  }
  return read_inputs(arguments);
}

Model model_from(const Arguments& arguments, const Inputs& inputs) {
  return {arguments.operands().front(), inputs.data, inputs.graph, settings<ModelOptions>(arguments)};
}

}  // namespace lapwing::cli
