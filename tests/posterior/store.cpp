#include <catch2/catch.hpp>
#include <cstdio>
#include <set>

#include "core/random.hpp"
#include "io/output/csv.hpp"
#include "io/output/file.hpp"
#include "io/output/json.hpp"
#include "support/example.hpp"
#include "support/files.hpp"

using namespace lapwing;
using namespace lapwing::testing;
using Catch::Contains;
namespace fs = std::filesystem;

namespace {

std::set<std::string> names_in(const fs::path& folder) {
  std::set<std::string> names;
  for (const auto& entry : fs::directory_iterator(folder)) names.insert(entry.path().filename());
  return names;
}

Result result_with_table(const std::string& kind, const std::string& table) {
  return {.kind = kind, .tables = {{table, Table({{"x", Numbers{1, 2}}})}}, .summary = "two rows\n"};
}

constexpr bool no_report = false;

}  // namespace

TEST_CASE("numbers are written to ten digits, and whole ones in full") {
  const auto written = [](double number) {
    std::string text;
    io::append_number(text, number);
    return text;
  };
  CHECK(written(0.1) == "0.1");
  CHECK(written(-0.0) == "0");
  CHECK(written(100000) == "100000");
  CHECK(written(360610001001) == "360610001001");
  CHECK(written(-2.0 / 3) == "-0.6666666667");
  CHECK(written(9.99999999999) == "10");
  CHECK(written(0.0000123) == "0.0000123");
  CHECK(written(1.5e-12) == "1.5e-12");
  CHECK(written(NAN).empty());
  core::Random random(1);
  for (int k = 0; k < 20000; ++k) {
    const double number = random.normal() * std::exp(10 * random.normal());
    if (std::abs(std::stod(written(number)) / number - 1) > 5.001e-10) FAIL(written(number));
  }
}

TEST_CASE("text survives CSV, and cannot run as a formula") {
  const Scratch scratch;
  const Texts awkward = {"=1+1", "'=x", "-3", "@home", "'s-Hertogenbosch", "a,\"b\"\nc", "NA", "", "Łódź", "\"", "01"};
  const Table table({Column::factor("+name", awkward), Column("id", Texts(awkward.size(), "01001"))});
  write_table(table, scratch.path() / "t.csv");
  CHECK(io::file_bytes(scratch.path() / "t.csv").starts_with("'+name,id\n'=1+1,01001\n''=x,01001\n-3,01001\n'@home,"));
  CHECK(same_tables(table, io::read_stored_csv(scratch.path() / "t.csv", io::text_columns(table))));
}

TEST_CASE("a long table is the same file on any number of threads") {
  const Scratch scratch;
  Numbers roots(300000);
  for (std::size_t k = 0; k < roots.size(); ++k) roots[k] = std::sqrt(k);
  const Table table({{"root", roots}, {"again", roots}});
  io::write_csv(table, scratch.path() / "1.csv", 1);
  io::write_csv(table, scratch.path() / "8.csv", 8);
  CHECK((io::file_bytes(scratch.path() / "1.csv") == io::file_bytes(scratch.path() / "8.csv")));
  CHECK(same_tables(table, io::read_stored_csv(scratch.path() / "8.csv", {}), 1e-9));
}

TEST_CASE("JSON reads back exactly") {
  Value value = Value().set("z", 0.1 + 0.2).set("a", Texts{"\"\n\\", "é"}).set("none", NAN).set("on", true);
  value.set("rows", Value().push(Numbers{1, 1e-300}).push(Value::object()));
  const std::string line = io::json_text(value, false);
  CHECK(line == R"({"z":0.30000000000000004,"a":["\"\n\\","é"],"none":null,"on":true,"rows":[[1,1e-300],{}]})");
  CHECK(io::json_text(io::parse_json(to_json(value), "text"), false) == line);
  CHECK_THROWS_WITH(io::parse_json("{", "cut.json"), Contains("cut.json"));
}

TEST_CASE("a stored fit comes back whole") {
  const Scratch scratch;
  const fs::path folder = scratch.path() / "l'été 2024" / "fit";
  const Posterior posterior = fit(lattice_model());
  write_result(posterior, folder, {.report = no_report, .command = "by hand"});
  const Posterior again = read_posterior(folder);

  for (const auto& [name, table] : posterior.result().tables)
    CHECK(same_tables(table, again.result().table(name), 1e-9));
  CHECK(again.result().summary == posterior.result().summary);
  CHECK(again.result().record["command"].text() == "by hand");
  CHECK(to_json(again.result().record["criteria"]) == to_json(posterior.result().record["criteria"]));
  CHECK(again.parameter("leroux.rho").quantile(0.001) == posterior.parameter("leroux.rho").quantile(0.001));
  CHECK(again.fitted(11).hpd(0.5).low == posterior.fitted(11).hpd(0.5).low);
  CHECK(again.effect("leroux", "12").density(0.1) == posterior.effect("leroux", "12").density(0.1));

  SECTION("its report can be drawn later, and is then part of it") {
    CHECK(fs::exists(redraw_report(folder)));
    write_result(again, folder, {.report = no_report});
    CHECK_FALSE(fs::exists(folder / "report.html"));
  }
  SECTION("damage is noticed") {
    fs::resize_file(folder / "marginals.bin", fs::file_size(folder / "marginals.bin") - 3);
    CHECK_THROWS_WITH(read_posterior(folder), Contains("marginals.bin is damaged"));
    fs::resize_file(folder / "fitted.csv", io::file_bytes(folder / "fitted.csv").find('\n') + 10);
    CHECK_THROWS_WITH(read_result(folder), Contains("fitted.csv, row 1"));
  }
  SECTION("a later format is refused") {
    io::replace_file(folder / "fit.json", to_json(Value(again.result().record).set("format_version", 99)));
    CHECK_THROWS_WITH(read_result(folder), Contains("format version 99"));
  }
}

// Never make this fixture again: every later release must open it as it is.
TEST_CASE("a fit stored in format 1 still opens") {
  const Posterior posterior = read_posterior(source_path("tests/posterior/format_1"));
  const Table& parameters = posterior.result().table("parameters");
  for (std::size_t row = 0; row < parameters.rows(); ++row) {
    const Marginal& marginal = posterior.parameter(parameters["name"].text(row));
    CHECK(marginal.quantile(0.975) == Approx(parameters["q0.975"].numbers()[row]));
  }
  CHECK(posterior.result().table("fitted")["id"].text(0) == "01");
  CHECK(posterior.fitted(2).quantile(0.025) == Approx(posterior.result().table("fitted")["q0.025"].numbers()[2]));
  CHECK(posterior.effect("leroux", "01").mean() == Approx(posterior.result().table("effects")["mean"].numbers()[0]));
}

TEST_CASE("a result replaces an earlier one, and never any other file") {
  const Scratch scratch;
  const fs::path folder = scratch.path() / "out";
  const WriteOptions plain{.report = no_report};
  write_result(result_with_table("study", "old"), folder, plain);
  using Names = std::set<std::string>;

  SECTION("nothing of the earlier one is left") {
    write_result(result_with_table("check", "new"), folder / "", plain);
    CHECK(names_in(folder) == Names{"check.json", "new.csv", "summary.txt"});
    CHECK_THROWS_WITH(read_posterior(folder), Contains("no marginals"));
  }
  SECTION("the user's files stay") {
    fs::create_directory(folder / "plots");
    scratch.write("out/plots/a.png", "a");
    scratch.write("out/notes.json", R"({"files": ["notes.json"]})");
    write_result(result_with_table("check", "new"), folder, plain);
    CHECK(names_in(folder) == Names{"check.json", "new.csv", "summary.txt", "notes.json", "plots"});
    CHECK(io::file_bytes(folder / "plots/a.png") == "a");
  }
  SECTION("a file in the way stops the write, and nothing changes") {
    scratch.write("out/fitted.csv", "mine");
    CHECK_THROWS_WITH(check_destination(folder), Contains("fitted.csv is not part of an earlier result"));
    CHECK_THROWS_AS(write_result(result_with_table("fit", "fitted"), folder, plain), InputError);
    CHECK(io::file_bytes(folder / "fitted.csv") == "mine");
    CHECK(names_in(folder) == Names{"study.json", "old.csv", "summary.txt", "fitted.csv"});
    CHECK_THROWS_WITH(check_destination(folder / "fitted.csv" / "below"), Contains("is a file"));
  }
  SECTION("a write that fails half way leaves the earlier result") {
    CHECK_THROWS_AS(write_result(result_with_table("check", "../escape"), folder, plain), InputError);
    CHECK(read_result(folder).table("old").rows() == 2);
  }
  SECTION("what a killed writer left is cleared") {
    fs::create_directories(scratch.path() / ".out.lapwing-partial/result");
    scratch.write(".out.lapwing-partial/result/half.csv", "x");
    write_result(result_with_table("check", "new"), folder, plain);
    CHECK(names_in(folder) == Names{"check.json", "new.csv", "summary.txt"});
  }
  CHECK(names_in(scratch.path()) == Names{"out"});
}
