#pragma once

#include <string>
#include <vector>

#include "lapwing/graph.hpp"
#include "lapwing/table.hpp"

namespace lapwing::core {

/// Rows joined to the areas of a graph, with what the user should know of the join.
struct GraphJoin {
  std::vector<int> area_of_row;
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
};

/// As join_ids(), with `ids` the graph's own in any order. It also knows whether they are only positions, and which
/// column the graph's file says that they came from.
GraphJoin join_to_graph(const Table& data, const std::string& column, const Graph& graph,
                        const std::vector<std::string>& ids);

}  // namespace lapwing::core
