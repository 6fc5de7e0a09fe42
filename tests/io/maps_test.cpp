#include <catch2/catch.hpp>
#include <cmath>
#include <random>
#include <set>

#include "io/maps/gdal_module.hpp"
#include "lapwing/error.hpp"
#include "lapwing/neighbours.hpp"
#include "lapwing/read.hpp"
#include "lapwing/write.hpp"
#include "support.hpp"
#include "tests/io/rings.hpp"

using namespace lapwing;
using Catch::Contains;

namespace {

using Names = std::vector<std::string>;
using Edges = std::set<std::string>;

Ring rectangle(double left, double bottom, double right, double top) {
  return {{left, bottom}, {right, bottom}, {right, top}, {left, top}, {left, bottom}};
}

/// Areas called a, b, c, …
Map map_of(const std::vector<Ring>& rings) {
  Map map;
  for (const Ring& ring : rings) {
    map.ids.emplace_back(1, static_cast<char>('a' + map.ids.size()));
    map.shapes.push_back({{ring}});
  }
  return map;
}

Edges edges_of(const Graph& graph) {
  Edges edges;
  for (int area = 0; area < std::ssize(graph); ++area) {
    for (const int other : graph.neighbours(area)) {
      if (graph.ids()[area] < graph.ids()[other]) edges.insert(graph.ids()[area] + graph.ids()[other]);
    }
  }
  return edges;
}

Edges queen(const Map& map) { return edges_of(contiguity(map)); }
Edges rook(const Map& map) { return edges_of(contiguity(map, {Contiguity::rook})); }

bool has_gdal() { return testing::has_module<io::GdalModule>(); }

std::string square_feature(const std::string& properties, int left) {
  const std::string a = std::to_string(left);
  const std::string b = std::to_string(left + 1);
  return R"({"type":"Feature","properties":{)" + properties + R"(},"geometry":{"type":"Polygon","coordinates":[[[)" +
         a + ",0],[" + b + ",0],[" + b + ",1],[" + a + ",1],[" + a + ",0]]]}}";
}

Map geojson_from(const std::string& features, const MapOptions& options = {}) {
  const testing::Scratch scratch;
  return read_map(scratch.write("l'été.geojson", R"({"type":"FeatureCollection","features":[)" + features + "]}"),
                  options);
}

}  // namespace

TEST_CASE("borders meet without sharing vertices") {
  const Ring unit = rectangle(0, 0, 1, 1);
  CHECK(rook(map_of({rectangle(0, 0, 3, 1), rectangle(1, 1, 2, 2)})) == Edges{"ab"});
  CHECK(rook(map_of({unit, rectangle(1 + 1e-9, 0.5, 2, 1.5)})) == Edges{"ab"});
  CHECK(rook(map_of({unit, rectangle(0.99, 0.5, 2, 1.5)})) == Edges{"ab"});
  CHECK(rook(map_of({unit, rectangle(0.4, 0.4, 0.6, 0.6)})) == Edges{"ab"});
  CHECK(rook(map_of({unit, {{1, 0}, {2, 1}, {2, 0}, {1, 1}, {1, 0}}})) == Edges{"ab"});  // a bow tie

  const Map corner = map_of({unit, rectangle(1 - 1e-9, 1 + 1e-9, 2, 2)});
  CHECK(queen(corner) == Edges{"ab"});
  CHECK(rook(corner).empty());
  const Map two_points = map_of({unit, {{1, 0}, {2, 0.5}, {1, 1}, {1.5, 0.5}, {1, 0}}});
  CHECK(queen(two_points) == Edges{"ab"});
  CHECK(rook(two_points).empty());

  const Map apart = map_of({unit, rectangle(1.01, 0, 2, 1)});
  CHECK_THAT(contiguity(apart).notes().at(0), Contains("option `snap"));
  CHECK(edges_of(contiguity(apart, {Contiguity::rook, 0.02})) == Edges{"ab"});
  CHECK_THROWS_WITH(contiguity(apart, {.snap = 50}), Contains("map's units"));

  Map lake = map_of({rectangle(0, 0, 5, 5), rectangle(2, 2, 3, 3)});
  lake.shapes[0][0].push_back(rectangle(1, 1, 4, 4));
  CHECK(queen(lake).empty());
}

TEST_CASE("contiguity of a turned brick wall agrees with arithmetic on its intervals") {
  std::mt19937 random(3);
  for (int trial = 0; trial < 40; ++trial) {
    struct Brick {
      int row, left, right;
    };
    std::vector<Brick> bricks;
    std::vector<Ring> rings;
    const double angle = 0.37 * trial;
    for (int row = 0; row < 4; ++row) {
      for (int k = 0, left = 0; k < 6; ++k, left = bricks.back().right) {
        bricks.push_back({row, left, left + 1 + static_cast<int>(random() % 3)});
        rings.push_back(rectangle(left, row, bricks.back().right, row + 1));
        for (Point& p : rings.back()) {
          p = {4e5 + p.x * std::cos(angle) - p.y * std::sin(angle),
               6e6 + p.x * std::sin(angle) + p.y * std::cos(angle)};
        }
      }
    }
    const Map map = map_of(rings);
    Edges points, sides;
    for (std::size_t i = 0; i < bricks.size(); ++i) {
      for (std::size_t j = i + 1; j < bricks.size(); ++j) {
        const int shared = std::min(bricks[i].right, bricks[j].right) - std::max(bricks[i].left, bricks[j].left);
        const int rows_apart = bricks[j].row - bricks[i].row;
        if (rows_apart <= 1 && shared >= 0) points.insert(map.ids[i] + map.ids[j]);
        if (rows_apart <= 1 && shared >= rows_apart) sides.insert(map.ids[i] + map.ids[j]);
      }
    }
    REQUIRE(queen(map) == points);
    REQUIRE(rook(map) == sides);
  }
}

TEST_CASE("an island is linked to the nearest border, not the nearest centre") {
  Map map = map_of({rectangle(0, 0, 20, 1), rectangle(20, 0, 21, 3), rectangle(17, 2, 18, 3)});
  const Graph linked = link_islands(contiguity(map), map);
  CHECK(edges_of(linked) == Edges{"ab", "ac"});
  CHECK_THAT(linked.notes().back(), Contains("`c` to `a`"));

  for (Shape& shape : map.shapes) {
    for (Point& point : shape[0][0]) point.y += 70;  // where 2° east is nearer than 1° south
  }
  map.geographic = true;
  CHECK(edges_of(link_islands(contiguity(map), map)) == Edges{"ab", "bc"});
  CHECK_THROWS_WITH(link_islands(Graph({"a", "z"}, {}), map), Contains("no outline"));
}

TEST_CASE("a map's ids are found, checked and merged") {
  const std::string first = square_feature(R"("ID":"01","name":"Ayr","size":1.5)", 0);
  const std::string second = square_feature(R"("ID":"02","name":"Bute","size":null)", 1);
  const Map map = geojson_from(first + "," + second + "," + square_feature(R"("ID":"01","name":"Ayr","size":2)", 5));
  CHECK(map.ids == Names{"01", "02"});
  CHECK(map.shapes[0].size() == 2);
  CHECK(map.attributes["name"].text(1) == "Bute");
  CHECK(map.attributes["size"].is_missing(0));
  CHECK_THAT(contiguity(map).notes().at(0), Contains("merged") && Contains("`01`"));

  CHECK_THROWS_WITH(geojson_from(first + "," + square_feature(R"("ID":"01","name":"Bute")", 1)),
                    Contains("differ in `name`"));
  CHECK_THROWS_WITH(geojson_from(first + "," + second, {.id = "code"}),
                    Contains("option `map-id") && Contains("`ID` and `name`"));
  CHECK_THROWS_WITH(geojson_from(first + "," + second, {.id = "size"}), Contains("feature 2 has no `size`"));
  CHECK(geojson_from(first).geographic);
  CHECK_FALSE(geojson_from(square_feature(R"("id":1)", 400'000)).geographic);
}

TEST_CASE("a written map reads back with its table") {
  if (!has_gdal()) return;
  const testing::Scratch scratch;
  Map map = geojson_from(square_feature(R"("id":"01")", 0) + "," + square_feature(R"("id":"02")", 1) + "," +
                         square_feature(R"("id":"03")", 2));
  const Table table(
      {{"area", Names{"03", "01"}}, {"risk", std::vector{1.0 / 3, NAN * 1.0}}, {"name", Names{"Béarn", "Ayr"}}});
  for (const char* name : {"l'été 2024.gpkg", "out.geojson"}) {
    write_map(scratch.path() / name, map, table, "area");
    const Map back = read_map(scratch.path() / name, {.id = "area"});
    CHECK(back.ids == Names{"03", "01", "02"});
    CHECK(back.geographic);
    CHECK(queen(back) == Edges{"0102", "0203"});
    const Table attributes = read_table(scratch.path() / name);
    CHECK(attributes["risk"].numbers()[0] == Approx(1.0 / 3).epsilon(1e-14));
    CHECK(attributes["risk"].is_missing(1));
    CHECK(attributes["name"].text(0) == "Béarn");
  }
  CHECK_THROWS_WITH(write_map(scratch.path() / "out.gpkg", map, Table({{"id", Names{"1"}}})), Contains("no area `1`"));
  CHECK_FALSE(std::filesystem::exists(scratch.path() / "out.gpkg"));
}

TEST_CASE("files that are not maps are refused") {
  if (!has_gdal()) return;
  const testing::Scratch scratch;
  CHECK_THROWS_WITH(
      geojson_from(R"({"type":"Feature","properties":{"id":1},"geometry":{"type":"Point","coordinates":[0,0]}})"),
      Contains("no polygons"));
  CHECK_THROWS_AS(geojson_from(square_feature(R"("id":1)", 0) + R"(,{"type":"Fea)"), InputError);
  CHECK_THROWS_WITH(read_map(scratch.write("a.shp", "x")), Contains(".shx"));
  CHECK_THROWS_WITH(read_map(scratch.write("a.vrt", "<OGRVRTDataSource></OGRVRTDataSource>")), Contains("a.vrt"));
  CHECK_THROWS_WITH(read_map("/vsimem/a.geojson"), Contains("no such file"));
}

TEST_CASE("workbooks and zipped shapefiles are read") {
  const auto book = testing::source_path("tests/io/files/counts.xlsx");
  CHECK_THROWS_WITH(read_table(book), Contains("`Notes`, `Men` and `Women`") && Contains("option `sheet"));
  const Table table = read_table(book, {.sheet = "Women"});
  CHECK(table["id"].text(0) == "01001");
  CHECK(table["expected"].numbers()[1] == 1.234);
  CHECK(table["observed"].is_missing(2));
  CHECK_THAT(table.where(2), Contains("line 6"));

  const Map map = read_map(testing::source_path("tests/io/files/squares.zip"), {.id = "code"});
  CHECK(queen(map) == Edges{"0102"});
  CHECK(map.attributes["name"].text(0) == "Béarn");
}

TEST_CASE("KML, GML and WKT serve as maps, whatever they are called") {
  if (!has_gdal()) return;
  const std::string left = "0,0 1,0 1,1 0,1 0,0";
  const std::string right = "1,0 2,0 2,1 1,1 1,0";
  const auto placemark = [](const std::string& name, const std::string& ring) {
    return "<Placemark><name>" + name + "</name><Polygon><outerBoundaryIs><LinearRing><coordinates>" + ring +
           "</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark>";
  };
  const auto member = [](const std::string& name, const std::string& ring) {
    return "<gml:featureMember><area><name>" + name +
           "</name><shape><gml:Polygon><gml:outerBoundaryIs><gml:LinearRing><gml:coordinates>" + ring +
           "</gml:coordinates></gml:LinearRing></gml:outerBoundaryIs></gml:Polygon></shape></area></gml:featureMember>";
  };
  for (const std::string& text :
       Names{R"(<kml xmlns="http://www.opengis.net/kml/2.2"><Document>)" + placemark("01", left) +
                 placemark("02", right) + "</Document></kml>",
             R"(<FeatureCollection xmlns:gml="http://www.opengis.net/gml">)" + member("01", left) +
                 member("02", right) + "</FeatureCollection>",
             "name,WKT\n01,\"POLYGON ((0 0,1 0,1 1,0 1,0 0))\"\n02,\"MULTIPOLYGON (((1 0,2 0,2 1,1 1,1 0)))\"\n",
             "geom\tname\nSRID=4326;POLYGON((0 0,1 0,1 1,0 1,0 0))\t01\nSRID=4326;POLYGON((1 0,2 0,2 1,1 1,1 "
             "0))\t02\n"}) {
    CAPTURE(text);
    const testing::Scratch scratch;
    CHECK(rook(read_map(scratch.write("download", text), {.id = "name"})) == Edges{"0102"});
    CHECK(std::distance(std::filesystem::directory_iterator(scratch.path()), {}) == 1);
  }
  const testing::Scratch scratch;
  CHECK_THROWS_WITH(read_map(scratch.write("a.csv", "id,wkt\na,\"POLYGON ((0 0,1 0\"\n")), Contains("WKT of row 1"));
}

TEST_CASE("neither of two maps in an archive is picked unasked") {
  const auto file = testing::fixture("two_maps.zip");
  CHECK_THROWS_WITH(read_map(file), Contains("`now/areas.shp` and `then/areas.shp`") && Contains("option `layer"));
  CHECK(read_map(file, {.id = "code", .layer = "then/areas.shp"}).ids == Names{"01", "02"});
}

TEST_CASE("exported GeoJSON is in longitude and latitude") {
  if (!has_gdal()) return;
  const testing::Scratch scratch;
  // In Web Mercator, x = Rλ and y = R asinh(tan φ).
  const Map map =
      read_map(scratch.write("a.csv", "id;wkt\na;\"SRID=3857;POLYGON((1e6 5e6,2e6 5e6,2e6 6e6,1e6 5e6))\"\n"));
  CHECK_FALSE(map.geographic);
  write_map(scratch.path() / "a.geojson", map, Table({{"id", Names{"a"}}}));
  const Point corner = read_map(scratch.path() / "a.geojson").shapes[0][0][0][0];
  CHECK(corner.x == Approx(1e6 / 6378137 * 180 / M_PI).epsilon(1e-9));
  CHECK(corner.y == Approx(std::atan(std::sinh(5e6 / 6378137)) * 180 / M_PI).epsilon(1e-9));
}

TEST_CASE("contiguity of real maps equals their published graphs") {
  if (!testing::has_shared()) return;
  for (const std::string set : {"nc_sids", "georgia", "penn_lung", "glasgow_respiratory", "nyc_pedestrian"}) {
    CAPTURE(set);
    CHECK(queen(read_map(testing::shared_path("data/" + set + "/areas.geojson"))) ==
          edges_of(read_graph(testing::shared_path("data/" + set + "/graph.gal"))));
  }
  if (!has_gdal()) return;
  const auto file = [](const std::string& name) { return testing::shared_path("data/" + name); };
  CHECK(queen(read_map(file("scotland_lip/shapefile/scotland_lip.shp"))) ==
        edges_of(read_graph(file("scotland_lip/graph_islands.gal"))));
  CHECK(rook(read_map(file("formats/nc.gpkg"), {.id = "FIPS"})) == edges_of(read_graph(file("formats/sids2.gal"))));
  CHECK(queen(read_map(file("formats/columbus.shp"), {.id = "POLYID"})) ==
        edges_of(read_graph(file("formats/columbus.gal"))));
  CHECK_THROWS_WITH(read_map(file("formats/us_states.topojson")), Contains("option `layer"));
  CHECK(read_map(file("formats/us_states.topojson"), {.layer = "states"}).ids.size() == 56);
}

TEST_CASE("the quick reader of GeoJSON agrees with GDAL") {
  if (!testing::has_shared() || !has_gdal()) return;
  const auto file = testing::shared_path("data/germany_oral/areas.geojson");
  const io::Layer layer = io::gdal_module("this test").open({file.string()}, "")->read(0, true);
  const Map map = read_map(file);
  CHECK(map.ids == layer.fields.at(0).cells);
  CHECK((testing::rings_of(map.shapes) == testing::rings_of(layer.shapes)));
}
