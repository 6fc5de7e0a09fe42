#include "io/maps/shapefile.hpp"
#include "tests/io/rings.hpp"

#include <random>

#include "io/formats/xml_tags.hpp"
#include "io/formats/zip.hpp"
#include "io/output/file.hpp"
#include "support.hpp"

namespace lapwing::testing {
namespace {

/// The parts of the fixture whose one area has a lake, with an island that has a pond; the other has no shape.
std::filesystem::path unpacked_lakes(const Scratch& scratch) {
  const io::ZipArchive archive(io::file_bytes(fixture("lakes.zip")));
  for (const std::string& member : archive.members()) scratch.write(member, archive.bytes_of(member));
  return scratch.path() / "lakes.shp";
}

}  // namespace

TEST_CASE("shapefiles are read as GDAL reads them") {
  if (!has_module<io::GdalModule>()) return;
  const Scratch scratch;
  std::vector files = {source_path("examples/nc_sids/counties.shp"), fixture("squares.zip"), unpacked_lakes(scratch)};
  if (has_shared()) files.push_back(shared_path("data/scotland_lip/shapefile/scotland_lip.shp"));
  for (const auto& path : files) {
    CAPTURE(path);
    const io::InputFile file = io::identify(path);
    const io::Layer own = io::open_shapefiles(file, "")->read(0, true);
    const io::Layer expected = io::gdal_module("this test").open(io::gdal_file(file), "")->read(0, true);
    CHECK(own.feature_ids == expected.feature_ids);
    CHECK(own.geographic == expected.geographic);
    CHECK((rings_of(own.shapes) == rings_of(expected.shapes)));
    REQUIRE(own.fields.size() == expected.fields.size());
    for (std::size_t k = 0; k < own.fields.size(); ++k) {
      CHECK(own.fields[k].name == expected.fields[k].name);
      CHECK(own.fields[k].cells == expected.fields[k].cells);
    }
  }
}

TEST_CASE("a shapefile's holes, code page and deleted rows are honoured") {
  const Scratch scratch;
  const auto file = unpacked_lakes(scratch);
  const Map map = read_map(file);
  CHECK(shown(map.attributes) == "id: 01 02 | name: [Łódź] - | size: 2.5 - | day: [2020/02/29] -");
  REQUIRE(map.shapes[0].size() == 2);
  for (const Polygon& polygon : map.shapes[0]) {
    REQUIRE(polygon.size() == 2);
    CHECK(polygon[1][0].x == polygon[0][0].x + 1);
  }
  CHECK(map.shapes[1].empty());
  CHECK_FALSE(map.geographic);
  CHECK(read_map(file, {.encoding = "windows-1251"}).attributes["name"].text(0) == "Јуdџ");

  std::string rows = io::file_bytes(scratch.path() / "lakes.dbf");
  rows[rows.rfind(" 02")] = '*';
  scratch.write("lakes.dbf", rows);
  CHECK(read_map(file).ids == std::vector<std::string>{"01"});
  rows[4] = 1;
  scratch.write("lakes.dbf", rows);
  CHECK_THROWS_WITH(read_map(file), Catch::Contains("2 shapes but its .dbf file has 1 row"));
}

TEST_CASE("a shapefile or workbook with bytes changed is read or refused, and one cut short is refused") {
  const Scratch scratch;
  const auto file = unpacked_lakes(scratch);
  std::mt19937 random(1);
  const auto disturb = [&](const std::string& name, const std::string& whole, const auto& read) {
    scratch.write(name, whole.substr(0, whole.size() - 9));
    CHECK_THROWS_AS(read(), InputError);
    for (int trial = 0; trial < 60; ++trial) {
      std::string bytes = whole;
      const std::size_t at = random() % bytes.size();
      bytes[at] = static_cast<char>(random());
      scratch.write(name, bytes);
      try {
        read();
      } catch (const InputError&) {
        continue;
      }
    }
    scratch.write(name, whole);
  };
  for (const std::string name : {"lakes.shp", "lakes.shx", "lakes.dbf"}) {
    disturb(name, io::file_bytes(scratch.path() / name), [&] { read_map(file); });
  }
  disturb("a.xlsx", io::file_bytes(fixture("by_hand.xlsx")), [&] { read_table(scratch.path() / "a.xlsx"); });
}

TEST_CASE("an xlsx file may spell its cells in any of the standard's ways") {
  CHECK(shown(read_table(fixture("by_hand.xlsx"))) ==
        "id: 01001 01003 | name: [東京 & co] [a<é_x0041_] | day: [2020/02/29] [2020/03/01 06:00:00] | "
        "at: [12:00:00] - | y: 0.1 - | flag: 1 0");
  io::XmlTags tags("<a b='>'><c>");
  CHECK((tags.next() && tags.attribute("b") == ">" && tags.next()));
  CHECK_THROWS(tags.next());
}

}  // namespace lapwing::testing
