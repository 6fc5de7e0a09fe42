#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "lapwing/graph.hpp"
#include "lapwing/map.hpp"

namespace lapwing {

enum class Contiguity {
  queen,  ///< Neighbours share at least a point.
  rook,   ///< Neighbours share a stretch of border.
};

struct ContiguityOptions {
  Contiguity rule = Contiguity::queen;
  /// Borders this close, in the map's units, are taken to meet. The default closes hairline gaps only.
  std::optional<double> snap;
};

/// Links the areas that touch or overlap. They need share no vertex, and polygons need not be valid.
/// The graph carries the map's notes.
Graph contiguity(const Map& map, const ContiguityOptions& options = {});

/// Links each area that has no neighbours to the area whose border is nearest, and lists the new links in a note.
Graph link_islands(const Graph& graph, const Map& map);

struct GraphSummary {
  std::vector<std::size_t> piece_sizes;  ///< Largest first; an island is a piece of size 1.
  std::vector<std::string> islands;      ///< The ids of the areas without neighbours.
  std::vector<std::size_t> degrees;      ///< Element k counts the areas that have k neighbours.
  bool weighted = false;                 ///< Whether any weight differs from 1.
};

GraphSummary describe(const Graph& graph);

/// The rows whose coordinates, in the columns `x` and `y`, lie in a polygon, with its id in the column `area`. A note
/// counts the rest. Throws InputError if there are none.
Table within_areas(const Table& rows, const std::string& x, const std::string& y, const Map& map);

}  // namespace lapwing
