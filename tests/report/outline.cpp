#include <catch2/catch.hpp>
#include <cmath>
#include <map>
#include <numbers>

#include "core/random.hpp"
#include "io/output/json.hpp"
#include "report/map/topology.hpp"
#include "report/report.hpp"

using namespace lapwing;
using namespace lapwing::report;

namespace {

Ring box(double left, double bottom, double width, double height) {
  return {
      {left, bottom}, {left + width, bottom}, {left + width, bottom + height}, {left, bottom + height}, {left, bottom}};
}

// A square of side × side cells. Its inner borders are ragged, with `steps` vertices each.
std::vector<Shape> ragged_lattice(int side, int steps, std::uint64_t seed) {
  core::Random random(seed);
  std::map<std::pair<int, int>, Point> points;
  const auto point_at = [&](int x, int y) {
    const auto moved = [&](int along, int across) {
      const bool is_free = along % steps == 0 && along > 0 && along < side * steps;
      const int from_corner = std::min(across % steps, steps - across % steps);
      return along + (is_free ? 0.3 * from_corner * (random.uniform() - 0.5) : 0);
    };
    return points.try_emplace({x, y}, Point{moved(x, y), moved(y, x)}).first->second;
  };
  std::vector<Shape> shapes;
  for (int cell = 0; cell < side * side; ++cell) {
    int x = cell % side * steps;
    int y = cell / side * steps;
    Ring ring = {point_at(x, y)};
    for (const auto& [dx, dy] : {std::pair{1, 0}, {0, 1}, {-1, 0}, {0, -1}})
      for (int step = 0; step < steps; ++step) ring.push_back(point_at(x += dx, y += dy));
    shapes.push_back({{ring}});
  }
  return shapes;
}

Ring ring_of(const Topology& topology, const Topology::Ring& arcs) {
  Ring ring;
  for (const int arc : arcs) {
    std::vector<Vertex> vertices = topology.arcs[arc < 0 ? ~arc : arc].vertices;
    if (arc < 0) std::reverse(vertices.begin(), vertices.end());
    for (const Vertex vertex : vertices) ring.push_back({1.0 * vertex.x, 1.0 * vertex.y});
  }
  return ring;
}

double area_of(const Ring& ring) {
  double twice = 0;
  for (std::size_t k = 1; k < ring.size(); ++k) twice += ring[k - 1].x * ring[k].y - ring[k].x * ring[k - 1].y;
  return std::abs(twice) / 2;
}

std::size_t vertices_of(const Topology& topology) {
  std::size_t vertices = 0;
  for (const Arc& arc : topology.arcs) vertices += arc.vertices.size();
  return vertices;
}

}  // namespace

TEST_CASE("simplified areas still tile the map, without gap or overlap") {
  for (std::uint64_t seed = 1; seed <= 5; ++seed) {
    Topology topology = topology_of(ragged_lattice(6, 40, seed), 24'000);
    // Each inner border once, and one stretch of coast for each cell on the rim.
    REQUIRE(topology.arcs.size() == 2 * 6 * 5 + 20);
    REQUIRE(vertices_of(topology) > 3000);
    simplify(topology.arcs, 10, 1000);
    CHECK(vertices_of(topology) <= 1000);
    CHECK(vertices_of(topology) > 3 * topology.arcs.size());
    double total = 0;
    for (const Topology::Shape& shape : topology.shapes) {
      const double area = area_of(ring_of(topology, shape.at(0).at(0)));
      CHECK(area == Approx(4000.0 * 4000).epsilon(0.2));
      total += area;
    }
    CHECK(total == 24'000.0 * 24'000);
  }
}

TEST_CASE("an enclave shares its border with the hole, and outlives any tolerance") {
  Ring hole = box(50, 50, 0.1, 0.1);
  const Ring enclave = {hole[2], hole[1], hole[0], hole[3], hole[2]};
  Topology topology = topology_of({{{box(0, 0, 100, 100), hole}}, {{enclave}}}, 100'000);
  CHECK(topology.arcs.size() == 2);
  CHECK(topology.shapes[0][0][1][0] == ~topology.shapes[1][0][0][0]);
  simplify(topology.arcs, 5000, 0);
  CHECK(area_of(ring_of(topology, topology.shapes[1][0][0])) == 100 * 100);
}

TEST_CASE("longitude and latitude are projected with true areas and north up") {
  const auto on_sphere = [](double latitude) {
    const double degree = std::numbers::pi / 180;
    return degree * (std::sin((latitude + 1) * degree) - std::sin(latitude * degree));
  };
  const std::vector<std::vector<Point>> maps = {
      {{5, 40}, {20, 68}}, {{178, -20}, {-179, -16}}, {{-120, -40}, {0, 50}, {10, 45}, {20, 55}, {175, -42}}};
  for (const std::vector<Point>& corners : maps) {
    Map map{.geographic = true};
    for (const Point corner : corners) map.shapes.push_back({{box(corner.x, corner.y, 1, 1)}});
    const std::vector<Shape> shapes = projected(map);
    for (std::size_t k = 0; k < shapes.size(); ++k)
      CHECK(area_of(shapes[k][0][0]) == Approx(on_sphere(corners[k].y)).epsilon(1e-3));
    // In the second map, the date line lies between them.
    CHECK(shapes[1][0][0][0].x > shapes[0][0][0][0].x);
    CHECK(shapes[1][0][0][0].y > shapes[0][0][0][0].y);
  }
}

TEST_CASE("an outline has every area, even one with nothing to draw") {
  const double missing = std::nan("");
  const Map map{.ids = {"01", "02", "03"},
                .shapes = {{{box(0, 0, 2, 1)}}, {}, {{{{missing, 0}, {1, 1}, {1, 1}}}}},
                .attributes = Table({Column::factor("NAME", {"A \"b\"", "", "c"})})};
  const Value topology = io::parse_json(outline(map), "outline");
  const std::vector<Value>& areas = topology["objects"]["areas"]["geometries"].items();
  REQUIRE(areas.size() == 3);
  CHECK(areas[0]["id"].text() == "01");
  CHECK(areas[0]["properties"]["name"].text() == "A \"b\"");
  CHECK(areas[1]["arcs"].items().empty());
  CHECK(areas[2]["arcs"].items().empty());
  CHECK(io::json_text(topology["bbox"], false) == "[0,0,100000,50000]");
  CHECK(io::parse_json(outline(Map{}), "outline")["arcs"].items().empty());
}
