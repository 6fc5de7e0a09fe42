#pragma once

#include <optional>

#include "cli/command.hpp"
#include "lapwing/model.hpp"
#include "lapwing/read.hpp"

namespace lapwing::cli {

/// --data, and how to read it.
OptionGroup data_options();
/// --graph and --map, and how to get neighbours from them.
OptionGroup neighbour_options();

struct Inputs {
  Table data;   ///< From --data, or else the attributes of --map; without either it has no columns.
  Graph graph;  ///< From --graph, or else from --map; without either it has no areas.
  std::optional<Map> map;
  double seconds = 0;  ///< Spent on reading.
};

/// Reads the files of data_options() and neighbour_options(), whichever are given. `graph_ids` is
/// GraphOptions::ids.
Inputs read_inputs(const Arguments& arguments, const std::vector<std::string>& graph_ids = {});
/// The same, but throws InputError if there are no data.
Inputs read_inputs_with_data(const Arguments& arguments);

/// The formula, which is the first operand, bound to the inputs.
Model model_from(const Arguments& arguments, const Inputs& inputs);

}  // namespace lapwing::cli
