#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "lapwing/graph.hpp"
#include "lapwing/map.hpp"
#include "lapwing/table.hpp"

namespace lapwing {

enum class GraphFormat {
  gal,            ///< .gal
  gwt,            ///< .gwt
  inla,           ///< .graph, .adj or .inla; numbered from 1.
  winbugs,        ///< .bugs or .txt
  matrix_market,  ///< .mtx
  edges,          ///< .csv: a row for each pair, and one for each island.
  matrix,         ///< A dense CSV matrix, with ids along both sides.
};

/// Writes neighbours, whole or not at all, in the format that the extension implies unless one is given. Returns notes
/// on what the format cannot hold. Formats without ids keep the graph's order, unless the ids are the numbers 1 to n.
std::vector<std::string> write_graph(const std::filesystem::path& file, const Graph& graph,
                                     std::optional<GraphFormat> format = {});

/// Writes a GeoPackage (.gpkg) or GeoJSON (.geojson, .json) file, whole or not at all, with a feature for each row of
/// the table. The column `id_column` says which area a row belongs to. Areas without a row get empty attributes.
void write_map(const std::filesystem::path& file, const Map& map, const Table& table,
               const std::string& id_column = "id");

}  // namespace lapwing
