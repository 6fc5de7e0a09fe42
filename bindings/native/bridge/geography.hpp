#pragma once

#include <optional>

#include "arguments.hpp"
#include "lapwing/graph.hpp"
#include "lapwing/map.hpp"

namespace lapwing::bridge {

/// Reads `map`: a file, or a list of `attributes`, `shapes` in well-known binary, `crs` and `geographic`. Its ids are
/// in the column `map_id`, or else `usual_id`.
std::optional<Map> map_from(Arguments& arguments, const std::string& usual_id);

/// Reads `graph`, or else finds the neighbours in `map`; without either it is empty. A graph is a file, or a list of
/// `size`, links (`from`, `to` and `weight`, with positions from 0) and `ids`. Areas without ids are numbered from 0 or
/// from 1, whichever the data's `area_column` shows; with no data, from the list's `first`.
Graph graph_from(Arguments& arguments, const Table& data, const std::string& area_column);

}  // namespace lapwing::bridge
