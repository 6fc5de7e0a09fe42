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
  std::string sheet;  ///< Of a workbook; or a layer, an R data frame, or a file in a zip archive.
  /// What signs among the numbers mean, such as "-=0", "-999=missing", "*=1-4" or, in one column, "age:99=missing".
  std::vector<std::string> recodings;
  std::string dates;  ///< "dmy", "mdy" or "ymd", for dates such as 01/02/03.
  /// Makes a row for each of the columns named like `2019` or `deaths_2019`. It names the new column of times, and
  /// perhaps that of the values: "year,deaths".
  std::string wide;
  /// If false, `recodings`, `dates` and the options of a format are passed over where they find nothing to act on. That
  /// suits a second table, such as rows to predict, which is read like the first.
  bool must_apply = true;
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

/// Reads delimited text, a workbook, a file of Stata, SPSS, SAS or R, JSON rows, or the attributes of a map file.
/// These functions know a format by its content, compressed or not, and throw InputError.
Table read_table(const std::filesystem::path& file, const TableOptions& options = {});
/// Applies `recodings`, `dates` and `wide` to a table in memory. With `wide`, each row becomes a run of equal length.
Table tidy_table(const Table& table, const TableOptions& options);
/// Reads GAL, GWT, an INLA graph, WinBUGS adjacency, MatrixMarket, an edge list or a dense matrix.
Graph read_graph(const std::filesystem::path& file, const GraphOptions& options = {});
/// Reads a shapefile (also zipped), GeoJSON, GeoPackage, TopoJSON, KML, GML or a table with a column of WKT.
Map read_map(const std::filesystem::path& file, const MapOptions& options = {});

}  // namespace lapwing
