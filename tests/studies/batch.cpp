#include <atomic>
#include <catch2/catch.hpp>

#include "io/output/file.hpp"
#include "studies/batch/jobs.hpp"
#include "support/example.hpp"
#include "support/files.hpp"

using namespace lapwing;
using namespace lapwing::testing;
using Catch::Contains;
namespace fs = std::filesystem;

TEST_CASE("stopped jobs resume from their journal") {
  const Scratch scratch;
  studies::JobOptions options{.threads = 1, .destination = scratch.path() / "study", .key = "first"};
  std::atomic<int> calls = 0;
  const auto third = [&](core::Index job, const Monitor&) {
    ++calls;
    return Value().set("third", job / 3.0);
  };
  options.monitor.interrupted = [&] { return calls == 6; };
  CHECK_THROWS_AS(studies::run_jobs(10, options, third), Interrupted);

  // A kill in the middle of the last line.
  const fs::path journal = scratch.path() / ".study.lapwing-journal/first.0";
  fs::resize_file(journal, fs::file_size(journal) - 4);
  options.monitor = {};
  options.threads = 2;
  const std::vector<Value> outcomes = studies::run_jobs(10, options, third);
  CHECK(calls == 6 + 5);
  for (int job = 0; job < 10; ++job) CHECK(outcomes.at(job)["third"].number() == job / 3.0);

  studies::run_jobs(10, options, third);
  CHECK(calls == 11);
  options.key = "other";
  studies::run_jobs(10, options, third);
  CHECK(calls == 21);
  studies::forget_jobs(options.destination);
  CHECK(fs::is_empty(scratch.path()));
}

TEST_CASE("a batch fits each group as a single fit would, and a bad one stops no other") {
  const Scratch scratch;
  const auto jobs_with = [](double last_count) {
    const Table data({{"year", Texts{"10", "9", "../x", "10", "9", "../x", "10", "9", "../x"}},
                      {"id", Numbers{1, 1, 1, 2, 2, 2, 3, 3, 3}},
                      {"y", Numbers{3, 7, 2, 5, 1, 4, 9, 6, last_count}}});
    return jobs_by({"year"}, "y ~ icar(id)", data, Graph::lattice(1, 3));
  };
  const std::vector<Job> jobs = jobs_with(-1);
  const Result result = batch(jobs, scratch.path());
  const Table& table = result.table("batch");
  CHECK(table["job"].text(0) == "year=9");
  CHECK(table["by.year"].text(1) == "10");
  CHECK(table["status"].text(2) == "bad input");
  CHECK_THAT(table["message"].text(2), Contains("row 9"));
  CHECK(result.record["failed"].number() == 1);
  const Posterior alone = fit(jobs[1].model());
  CHECK(read_posterior(scratch.path() / "fits/year=10").fitted(2).mean() == alone.fitted(2).mean());
  CHECK(table["waic"].numbers()[1] == alone.result().record["criteria"]["waic"].number());

  SECTION("a second run does only what is missing or has changed") {
    CHECK(batch(jobs_with(8), scratch.path()).record["resumed"].number() == 2);
    CHECK(fs::exists(scratch.path() / "fits/year=..%2Fx/fit.json"));
    const std::string parameters = io::file_bytes(scratch.path() / "parameters.csv");
    fs::remove_all(scratch.path() / "fits/year=9");
    CHECK(batch(jobs_with(8), scratch.path(), {.threads = 1}).record["resumed"].number() == 2);
    CHECK(io::file_bytes(scratch.path() / "parameters.csv") == parameters);

    std::vector<Job> changed = jobs_with(7);
    changed[0].options.summary.level = 0.9;
    CHECK(batch(changed, scratch.path()).record["resumed"].number() == 1);
  }
  SECTION("names must differ") {
    CHECK_THROWS_WITH(batch(std::vector{jobs[0], jobs[0]}, scratch.path()), Contains("two jobs are named `year=9`"));
  }
}
