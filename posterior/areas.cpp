#include "posterior/areas.hpp"

#include "core/join.hpp"
#include "core/problem.hpp"

namespace lapwing::posterior {

std::string area_column_of(const Model& model) {
  const std::string& column = model.problem().area_column;
  return column.empty() ? "id" : column;
}

std::optional<std::vector<int>> find_areas(const Column& ids, const Graph& graph) {
  std::vector<int> areas(ids.size(), -1);
  for (std::size_t row = 0; row < areas.size(); ++row) {
    if (ids.is_missing(row)) continue;
    const std::optional<int> area = graph.find(ids.text(row));
    if (!area) return {};
    areas[row] = *area;
  }
  return areas;
}

std::vector<int> areas_of_rows(const Table& data, const std::string& column, const Graph& graph) {
  if (auto areas = find_areas(data[column], graph)) return std::move(*areas);
  return core::join_ids(data, column, graph.ids(),
                        graph.source().empty() ? "the graph" : "the graph " + graph.source());
}

}  // namespace lapwing::posterior
