#include "model/points/given_mesh.hpp"

#include <set>

#include "core/strings.hpp"

namespace lapwing::model {
namespace {

Places given_nodes(const Table& table, const Frame& frame, const Chart& chart) {
  const bool is_named = table.find(frame.x()) != nullptr && table.find(frame.y()) != nullptr;
  if (!is_named && table.columns().size() != 2) {
    throw InputError(
        fmt::format("the mesh needs a row for each node, with the columns `{}` and `{}`, or just two others", frame.x(),
                    frame.y()));
  }
  const Frame own = is_named ? frame : Frame(table.columns()[0].name(), table.columns()[1].name(), frame.is_lonlat());
  const Locations locations = own.read(table, static_cast<Index>(table.rows()));
  const Places distinct = chart.flat(own.places(locations));
  return mapped(locations.of_row, [&](Index k) { return distinct[k]; });
}

std::vector<Triangle> given_triangles(const Table& table, const Places& nodes) {
  if (table.columns().size() != 3)
    throw InputError("the triangles need three columns, each with row numbers of the mesh's nodes, from 1");
  std::vector<Triangle> triangles(table.rows());
  std::set<Triangle> seen;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    for (int k = 0; k < 3; ++k) {
      const double number = table.columns()[k].numbers()[row];
      if (!(number >= 1 && number <= count(nodes) && number == std::floor(number))) {
        throw InputError(fmt::format("{}: {} is no node of the mesh; number them from 1 to {}", table.where(row),
                                     excerpt(table.columns()[k].text(row)), nodes.size()));
      }
      triangles[row][k] = static_cast<Index>(number) - 1;
    }
    std::ranges::sort(triangles[row]);
    if (is_flat(nodes, triangles[row]))
      throw InputError(table.where(row) + ": the triangle has no area; check its corners");
    if (!seen.insert(triangles[row]).second)
      throw InputError(table.where(row) + ": the triangle repeats an earlier one; remove it");
  }
  return triangles;
}

}  // namespace

Mesh given_mesh(const Table& nodes, const Table* triangles, const Frame& frame, const Chart& chart) {
  if (nodes.rows() < 3) throw InputError("the mesh needs at least three nodes");
  Mesh mesh{.nodes = given_nodes(nodes, frame, chart)};
  if (triangles != nullptr) {
    mesh.triangles = given_triangles(*triangles, mesh.nodes);
  } else {
    mesh = delaunay(std::move(mesh.nodes));
  }
  std::vector<bool> used(mesh.nodes.size());
  for (const Triangle& triangle : mesh.triangles) {
    for (const Index node : triangle) used[node] = true;
  }
  if (const Index unused = position_of(used, false); unused < count(used)) {
    throw InputError(fmt::format("{}: the node is in no triangle{}; remove it", nodes.where(unused),
                                 triangles != nullptr ? "" : ", as it repeats another or all lie on one line"));
  }
  return mesh;
}

}  // namespace lapwing::model
