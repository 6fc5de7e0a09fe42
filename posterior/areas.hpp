#pragma once

#include "lapwing/model.hpp"

namespace lapwing::posterior {

/// The column that the model's spatial term uses, or else "id".
std::string area_column_of(const Model& model);

/// For each row, its area in the graph, or -1 if its id is missing. Nothing if an id is not in the graph.
std::optional<std::vector<int>> find_areas(const Column& ids, const Graph& graph);

/// The same, but throws InputError, with the likely cause, if the column or an id is not there.
std::vector<int> areas_of_rows(const Table& data, const std::string& column, const Graph& graph);

}  // namespace lapwing::posterior
