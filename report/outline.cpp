#include <fmt/core.h>

#include "core/strings.hpp"
#include "report/json.hpp"
#include "report/map/projection.hpp"
#include "report/map/simplify.hpp"
#include "report/map/topology.hpp"
#include "report/report.hpp"

namespace lapwing::report {
namespace {

constexpr int resolution = 100'000;
constexpr double finest_tolerance = 10;  // a tenth of a pixel on a map 1,000 pixels wide
constexpr std::size_t vertex_budget = 120'000;

const Column* name_attribute(const Table& attributes) {
  for (const Column& column : attributes.columns())
    if (core::lower_case(column.name()) == "name") return &column;
  return nullptr;
}

// TopoJSON holds each vertex as a step from the last.
void append_arc(std::string& json, const Arc& arc) {
  Vertex last;
  append_array(json, arc.vertices, [&](Vertex vertex) {
    json += fmt::format("[{},{}]", vertex.x - last.x, vertex.y - last.y);
    last = vertex;
  });
}

void append_polygon(std::string& json, const Topology::Polygon& polygon) {
  append_array(json, polygon, [&](const Topology::Ring& ring) {
    append_array(json, ring, [&](int arc) { json += std::to_string(arc); });
  });
}

void append_geometry(std::string& json, const Topology::Shape& shape, const std::string& id, const std::string& name) {
  if (shape.size() == 1) {
    json += R"({"type":"Polygon","arcs":)";
    append_polygon(json, shape.front());
  } else {
    json += R"({"type":"MultiPolygon","arcs":)";
    append_array(json, shape, [&](const Topology::Polygon& polygon) { append_polygon(json, polygon); });
  }
  json += R"(,"id":)";
  append_text(json, id);
  if (!name.empty()) {
    json += R"(,"properties":{"name":)";
    append_text(json, name);
    json += '}';
  }
  json += '}';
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
  append_array(json, topology.shapes, [&](const Topology::Shape& shape) {
    append_geometry(json, shape, map.ids.at(area), names != nullptr ? names->text(area) : std::string());
    ++area;
  });
  json += R"(}},"arcs":)";
  append_array(json, topology.arcs, [&](const Arc& arc) { append_arc(json, arc); });
  return json + '}';
}

}  // namespace lapwing::report
