#include <catch2/catch.hpp>
#include <cmath>

#include "core/memory.hpp"
#include "core/parallel.hpp"
#include "core/random.hpp"
#include "core/text.hpp"
#include "lapwing/error.hpp"
#include "lapwing/table.hpp"

namespace lapwing::core {

TEST_CASE("numbers survive the trip through text") {
  Random random(5);
  for (int trial = 0; trial < 500; ++trial) {
    const double number = random.normal() * std::exp(30 * random.normal());
    CHECK(parse_number(number_text(number)) == number);
  }
  CHECK(number_text(100000) == "100000");
  for (const char* text : {"", "1,5", "1 ", "nan", "inf", "0x10", "+-1"}) CHECK_FALSE(parse_number(text));
}

TEST_CASE("labels sort as numbers where they are numbers") {
  CHECK(label_less("9", "10"));
  CHECK(label_less("10", "a"));
  CHECK(label_less("01", "1"));
  CHECK_FALSE(label_less("1", "01"));
}

TEST_CASE("a table keeps the text of its ids and the origins of its rows") {
  Table table({Column("id", std::vector<std::string>{"01001", "", "7"}), Column("y", Vector{1, 2, not_a_number})});
  table.set_source("lip.csv", {2, 3, 9});
  CHECK(table["id"].is_numeric());
  CHECK(table["id"].text(0) == "01001");
  CHECK(table["id"].is_missing(1));
  const Table last = table.select(std::vector<std::size_t>{2});
  CHECK(last.where(0) == "lip.csv, row 3 (line 9)");
  CHECK(last["y"].is_missing(0));
  CHECK_THROWS_WITH(table["Y"], Catch::Contains("`id` and `y`"));
  CHECK_THROWS_AS(table.set(Column("short", Vector{1})), InputError);
}

TEST_CASE("a parallel loop runs each task once, and passes on the first failure") {
  for (const int threads : {1, 2, 8}) {
    std::vector<int> runs(1000);
    parallel_for(1000, threads, [&](Index k, int) { ++runs[k]; });
    CHECK(runs == std::vector<int>(1000, 1));
    const auto fail_late = [](Index k, int) {
      if (k >= 17) throw InputError(std::to_string(k));
    };
    CHECK_THROWS_WITH(parallel_for(100, threads, fail_late), "17");
  }
}

TEST_CASE("a job too large for memory is refused with the estimate") {
  CHECK_THROWS_WITH(require_memory(4e15, "use less"), Catch::Contains("4000000.00 GB") && Catch::Contains("use less"));
  CHECK_NOTHROW(require_memory(1e6, ""));
}

}  // namespace lapwing::core
