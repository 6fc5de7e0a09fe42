#include <bit>

#include "io/formats/modules/interfaces.hpp"
#include "io/maps/gdal_module.hpp"
#include "io/output/file.hpp"
#include "support.hpp"

namespace lapwing::testing {
namespace {

using Catch::Contains;

const std::string stored =
    "id: 01001 01003 01005 | name: [Ayr] [Béarn] [St Ives] | deaths: 1200 - 7 | rate: 1.5 2.25 10 | "
    "day: [2020-02-29] [1959-12-31] -";
const std::string kinds = " | kind: [rural] [urban] [rural]";

/// A fixture under a name that says nothing of it.
Table misnamed(const std::string& name, const TableOptions& options = {}) {
  return table_from(io::file_bytes(fixture(name)), options);
}

std::string little(std::uint64_t value, std::size_t size) {
  std::string bytes;
  for (std::size_t k = 0; k < size; ++k) bytes += static_cast<char>(value >> 8 * k);
  return bytes;
}

std::string record(int type, const std::string& body) { return little(type, 2) + little(body.size(), 2) + body; }

/// A compound file whose only stream is `Workbook`: a header, a table of successors, a directory, and the stream.
std::string compound_file(std::string stream) {
  constexpr std::uint64_t end = 0xFFFFFFFE;
  stream.resize(4096);
  std::string file = "\xD0\xCF\x11\xE0";
  const auto put = [&](std::size_t at, const std::string& bytes) {
    file.resize(std::max(file.size(), at + bytes.size()));
    file.replace(at, bytes.size(), bytes);
  };
  put(30, little(9, 2));
  put(44, little(1, 4) + little(1, 4) + little(0, 4) + little(4096, 4));
  for (std::size_t sector = 1; sector < 10; ++sector)
    put(512 + 4 * sector, little(sector % 8 == 1 ? end : sector + 1, 4));
  for (std::size_t k = 0; k < 8; ++k) put(1152 + 2 * k, {"Workbook"[k]});
  put(1152 + 64, little(18, 2));
  put(1152 + 116, little(2, 4) + little(stream.size(), 4));
  put(1536, stream);
  return file;
}

}  // namespace

TEST_CASE("Stata, SPSS and SAS files are read with their dates, labels and missing codes") {
  if (!has_module<io::ReadStatModule>()) return;
  for (const char* name : {"counts_version_10.dta", "counts.xpt", "counts.sas7bdat"})
    CHECK(shown(misnamed(name)) == stored);
  CHECK(shown(misnamed("counts.dta")) == stored + kinds + " | kind_code: 2 1 2 | month: [2019-12] [2020-01] [1959-12]");
  CHECK(shown(misnamed("counts.por")) ==
        "ID: 01001 01003 01005 | DEATHS: 1200 - 7 | RATE: 1.5 2.25 10 | DAY: [2020-02-29] [1959-12-31] -");
  const Table spss = misnamed("counts.sav");
  CHECK(shown(spss) == stored + kinds + " | kind_code: 2 1 2");
  CHECK(spss["kind"].levels() == std::vector<std::string>{"urban", "rural"});
  CHECK_THAT(notes_of(spss), Contains("in `deaths`, read 1 code as missing"));
}

TEST_CASE("R's data frames are read without R") {
  const Table table = misnamed("counts.rds");
  CHECK(shown(table) ==
        stored + kinds + " | sequence: 4 5 6 | deferred: 7 8 9 | wrapped: 1 2 3 | flag: [TRUE] - [FALSE]");
  CHECK(table["kind"].levels() == std::vector<std::string>{"urban", "rural"});
  CHECK_THAT(notes_of(table), Contains("`shapes`"));
  if (!has_module<io::ArchiveModule>()) return;
  CHECK_THROWS_WITH(misnamed("counts.RData"), Contains("`plain` and `other`"));
  CHECK(shown(misnamed("counts.RData", {.sheet = "plain"})) == stored);
  CHECK(shown(misnamed("counts.RData", {.sheet = "other"})) == "x: 1 2 | row.names: [a] [b]");
}

TEST_CASE("tables are unpacked, and JSON rows are tables") {
  const std::string expected = "id: [a] [b] | y: 1 2";
  CHECK(shown(misnamed("two_members.csv.gz")) == expected);
  CHECK(shown(table_from(R"([["id", "y"], ["a", "1"], ["b", "2"]])")) == expected);
  CHECK(shown(table_from(R"([{"id": "a"}, {"y": 2.5, "id": "b"}])")) == "id: [a] [b] | y: - 2.5");
  CHECK_THROWS_WITH(table_from(R"([["id", "y"], ["a"]])"), Contains("as long as their header"));
  if (has_module<io::ArchiveModule>()) {
    for (const char* name : {"counts.csv.bz2", "counts.csv.zst"}) CHECK(shown(misnamed(name)) == expected);
  }
  CHECK(shown(misnamed("download.zip")) == expected);
  CHECK(misnamed("download.zip", {.sheet = "B01-Column-Metadata.csv"})["label"].text(0) == "Deaths");
}

TEST_CASE("a binary file that is cut short is refused, and never read as fewer rows") {
  for (const char* name : {"counts.dta", "counts.sav", "counts.rds", "counts.RData", "from_1904.xls", "from_1904.xlsx",
                           "counts.csv.bz2", "download.zip", "counts.csv.zst", "counts.por", "excel_95.xls"}) {
    const std::string bytes = io::file_bytes(fixture(name));
    for (const std::size_t tenths : {3, 5, 7}) {
      CAPTURE(name, tenths);
      CHECK_THROWS_AS(table_from(bytes.substr(0, bytes.size() * tenths / 10)), InputError);
    }
  }
}

TEST_CASE("workbooks keep their dates, padded codes and hidden rows") {
  Table old = misnamed("from_1904.xls");
  CHECK(old["name"].text(0).size() == 9000);
  CHECK(old["name"].text(1) == "Béarn");
  CHECK(old["id"].text(0) == "01001");
  CHECK(shown(old, 2) == "y: 1200 -2.25 0.001 | day: [2020-01-01] [2020-02-01] [2020-03-01]");
  CHECK_THAT(notes_of(old), Contains("1 row that the sheet hides"));
  const Table modern = misnamed("from_1904.xlsx");
  CHECK(shown(modern, 1) == "day: [2020/02/29] [2020/03/01] | text: [2020/03/01] [2020/03/02] | y: 1 -");
  CHECK_THAT(notes_of(modern), Contains("1 row that the sheet hides") && Contains("1 formula without"));
  CHECK(shown(read_table(Scratch().write("export.xls", "id\ty\na\t1\n"))) == "id: [a] | y: 1");
}

TEST_CASE("a workbook of Excel 95 is read") {
  if (!has_module<io::GdalModule>()) return;
  CHECK_THROWS_WITH(misnamed("excel_95.xls"), Contains("end its name in .xls"));
  CHECK(shown(read_table(fixture("excel_95.xls"))) ==
        "id: [A01] [A03] [A05] | name: [Ayr] [Béarn] [St Ives] | deaths: 1200 - 7 | rate: 1.5 2.25 10");
}

TEST_CASE("the formulas of an xls file give their stored results") {
  const auto text = [](const std::string& letters) { return little(letters.size(), 2) + '\0' + letters; };
  const auto place = [](int row, int column) { return little(row, 2) + little(column, 2) + little(0, 2); };
  const auto formula = [&](int row, int column, std::uint64_t result) {
    return record(6, place(row, column) + little(result, 8) + little(0, 8));
  };
  const std::string begin = record(0x809, little(0x600, 2));
  const std::string end = record(0x0A, "");
  const std::string book = begin + record(0x85, little(23, 4) + little(0, 2) + little(1, 2) + "A") + end;
  REQUIRE(book.size() == 23);
  const std::string sheet = begin + record(0x204, place(0, 0) + text("id")) + record(0x204, place(0, 1) + text("y")) +
                            formula(1, 0, 0xFFFF000000000000) + record(0x207, text("a")) +
                            formula(1, 1, std::bit_cast<std::uint64_t>(35.0)) + record(0x204, place(2, 0) + text("b")) +
                            formula(2, 1, 0xFFFF0000002A0002) + end;
  CHECK(shown(table_from(compound_file(book + sheet))) == "id: [a] [b] | y: 35 -");
}

}  // namespace lapwing::testing
