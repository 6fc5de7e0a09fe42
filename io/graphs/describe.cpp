#include <algorithm>
#include <functional>

#include "lapwing/neighbours.hpp"

namespace lapwing {

GraphSummary describe(const Graph& graph) {
  const auto tally = [](std::vector<std::size_t>& counts, std::size_t value) {
    counts.resize(std::max(counts.size(), value + 1));
    ++counts[value];
  };
  GraphSummary summary;
  for (int area = 0; area < std::ssize(graph); ++area) {
    tally(summary.piece_sizes, graph.pieces()[area]);
    tally(summary.degrees, graph.neighbours(area).size());
    if (graph.neighbours(area).empty()) summary.islands.push_back(graph.ids()[area]);
    for (const double weight : graph.weights(area)) summary.weighted = summary.weighted || weight != 1;
  }
  std::ranges::sort(summary.piece_sizes, std::greater());
  return summary;
}

}  // namespace lapwing
