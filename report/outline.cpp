
#include "core/strings.hpp"
#include "io/output/json.hpp"
#include "report/json.hpp"
#include "report/map/topology.hpp"
#include "report/report.hpp"

namespace lapwing::report {
namespace {

constexpr int resolution = 100'000;
constexpr double finest_tolerance = 10;  // a tenth of a pixel on a map 1,000 pixels wide
constexpr std::size_t vertex_budget = 120'000;

const Column* name_attribute(const Table& attributes) {
  for (const Column& column : attributes.columns())
    if (lower_case(column.name()) == "name") return &column;
  return nullptr;
}

// TopoJSON holds each vertex as a step from the last.
std::string arc_json(const Arc& arc) {
  Vertex last;
  return json_array(arc.vertices, [&](Vertex vertex) {
    const Vertex from = std::exchange(last, vertex);
    return fmt::format("[{},{}]", vertex.x - from.x, vertex.y - from.y);
  });
}

std::string ring_json(const Topology::Ring& ring) {
  return json_array(ring, [](int arc) { return std::to_string(arc); });
}

std::string polygon_json(const Topology::Polygon& polygon) { return json_array(polygon, ring_json); }

std::string geometry_json(const Topology::Shape& shape, const std::string& id, const std::string& name) {
  const bool single = shape.size() == 1;
  return fmt::format(R"({{"type":"{}","arcs":{},"id":{}{}}})", single ? "Polygon" : "MultiPolygon",
                     single ? polygon_json(shape.front()) : json_array(shape, polygon_json), io::json_text(id),
                     name.empty() ? "" : fmt::format(R"(,"properties":{{"name":{}}})", io::json_text(name)));
}

}  // namespace

std::string outline(const Map& map) {
  Topology topology = topology_of(projected(map), resolution);
  simplify(topology.arcs, finest_tolerance, vertex_budget);

  std::string json = fmt::format(R"({{"type":"Topology","bbox":[0,0,{},{}],)", topology.extent.x, topology.extent.y);
  json +=
      R"("transform":{"scale":[1,1],"translate":[0,0]},"objects":{"areas":{"type":"GeometryCollection","geometries":)";
  const Column* names = name_attribute(map.attributes);
  std::size_t area = 0;
  json += json_array(topology.shapes, [&](const Topology::Shape& shape) {
    const std::size_t k = area++;
    return geometry_json(shape, map.ids.at(k), names != nullptr ? names->text(k) : std::string());
  });
  return json + R"(}},"arcs":)" + json_array(topology.arcs, arc_json) + '}';
}

}  // namespace lapwing::report
