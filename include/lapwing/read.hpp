#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "lapwing/graph.hpp"
#include "lapwing/map.hpp"
#include "lapwing/table.hpp"

namespace lapwing {

/// Settles what a table's file leaves ambiguous. Empty members are detected.
struct TableOptions {
  std::string encoding;  ///< Such as "windows-1250".
  char delimiter = 0;
  char decimal = 0;   ///< '.' or ','.
  std::string sheet;  ///< Of a workbook, or the layer of a map file.
};

struct GraphOptions {
  Symmetrise symmetrise = Symmetrise::no;
  /// For a file that numbers its areas, the id of each in turn. For one that names them, all the ids: those that the
  /// file omits become islands.
  std::vector<std::string> ids;
  std::string encoding;  ///< As in TableOptions.
};

struct MapOptions {
  std::string id;        ///< The attribute that holds the ids. If empty, the one called `id`.
  std::string layer;     ///< Needed only if the file has several.
  std::string encoding;  ///< Of a shapefile that does not state its own.
};

/// Reads CSV, TSV, a workbook (xlsx, xls, ods) or the attributes of a map file. These functions throw InputError.
Table read_table(const std::filesystem::path& file, const TableOptions& options = {});
/// Reads GAL, GWT, an INLA graph, WinBUGS adjacency, MatrixMarket, an edge list or a dense matrix.
Graph read_graph(const std::filesystem::path& file, const GraphOptions& options = {});
/// Reads a shapefile (also zipped), GeoJSON, GeoPackage or TopoJSON.
Map read_map(const std::filesystem::path& file, const MapOptions& options = {});

}  // namespace lapwing
