#include "model/points/geometry/delaunay.hpp"

#include <algorithm>
#include <boost/polygon/voronoi.hpp>

namespace lapwing::model {

bool is_flat(const Places& nodes, const Triangle& triangle) {
  const auto [i, j, k] = triangle;
  const double longest = std::max({distance_between(nodes[i], nodes[j]), distance_between(nodes[j], nodes[k]),
                                   distance_between(nodes[k], nodes[i])});
  return !(std::abs(signed_area(nodes[i], nodes[j], nodes[k])) > 1e-6 * longest * longest);
}

// It is the dual of the Voronoi diagram, which Boost finds without error for points with whole coordinates.
Mesh delaunay(Places nodes) {
  Mesh mesh{.nodes = std::move(nodes)};
  double extent = 0;
  for (const Place& node : mesh.nodes) extent = std::max(extent, distance_between(mesh.nodes[0], node));
  if (!(extent > 0)) return mesh;
  boost::polygon::default_voronoi_builder builder;
  for (const Place& node : mesh.nodes) {
    const auto whole = [&](int k) {
      return static_cast<int>(std::lround((node[k] - mesh.nodes[0][k]) / extent * 1e9));
    };
    builder.insert_point(whole(0), whole(1));
  }
  boost::polygon::voronoi_diagram<double> diagram;
  builder.construct(&diagram);

  for (const auto& vertex : diagram.vertices()) {
    const auto node_of = [](const auto* edge) { return static_cast<core::Index>(edge->cell()->source_index()); };
    const auto* first = vertex.incident_edge();
    // More than three nodes may lie on one circle.
    for (const auto* edge = first->rot_next(); edge->rot_next() != first; edge = edge->rot_next()) {
      const Triangle triangle{node_of(first), node_of(edge), node_of(edge->rot_next())};
      if (!is_flat(mesh.nodes, triangle)) mesh.triangles.push_back(triangle);
    }
  }
  return mesh;
}

}  // namespace lapwing::model
