#include "lapwing/batch.hpp"

#include <cctype>
#include <set>

#include "core/parallel.hpp"
#include "core/stopwatch.hpp"
#include "io/output/csv.hpp"
#include "io/output/folder.hpp"
#include "report/report.hpp"
#include "studies/batch/jobs.hpp"

namespace lapwing {
namespace {

namespace fs = std::filesystem;

// Percent-encodes whatever would leave the folder, hide it or trouble a shell.
std::string job_folder_name(std::string_view name) {
  std::string encoded;
  for (const char letter : name) {
    const auto byte = static_cast<unsigned char>(letter);
    const bool plain = byte >= 0x80 || std::isalnum(byte) != 0 ||
                       (!encoded.empty() && std::string_view("-_.,=+").find(letter) != std::string_view::npos);
    encoded += plain ? std::string(1, letter) : fmt::format("%{:02X}", byte);
  }
  return encoded;
}

void check_jobs(std::span<const Job> jobs) {
  if (jobs.empty()) throw InputError("the batch has no jobs");
  std::set<std::string_view> names;
  for (const Job& job : jobs) {
    if (job.name.empty() || !job.model)
      throw InputError(fmt::format("job {} needs a name and a model", names.size() + 1));
    if (!names.insert(job.name).second) throw InputError(fmt::format("two jobs are named `{}`; rename one", job.name));
  }
}

class JobRunner {
 public:
  JobRunner(const fs::path& folder, const BatchOptions& options, std::size_t jobs)
      : fits_(folder / "fits"),
        outline_(options.map == nullptr ? "" : report::outline(*options.map)),
        writing_{.report = options.reports, .command = options.command, .threads = 1},
        threads_(jobs < 1UL * core::worker_count(options.threads) * options.ranks.size() ? options.threads : 1) {
    shared_.add(outline_).add(options.reports ? "report" : "");
  }

  Value operator()(const Job& job, const Monitor& monitor) const {
    const fs::path folder = fits_ / job_folder_name(job.name);
    try {
      return fit_or_resume(job, folder, monitor);
    } catch (const Interrupted&) {
      throw;
    } catch (const std::exception& error) {
      const bool is_stale = !io::stored_record(folder).is_null();
      return studies::job_failure(
          fmt::format("{}{}", error.what(), is_stale ? " (its folder still holds an earlier fit)" : ""),
          dynamic_cast<const InputError*>(&error) != nullptr);
    }
  }

 private:
  Value fit_or_resume(const Job& job, const fs::path& folder, const Monitor& monitor) const {
    const Model model = job.model();
    core::Fingerprint key = shared_;
    studies::add_model(key.add(model.data()).add(model.graph()), model.formula(), model.options());
    studies::add_options(key, job.options);
    DeriveOptions derive = job.derive;
    if (!derive.quantities.empty()) {
      check_derived(model, derive);
      for (const std::string& quantity : derive.quantities) key.add(quantity);
      for (const auto& [name, standard] : derive.standards) key.add(name).add(standard);
      key.add(derive.new_rows).add(fmt::format("{} {}", derive.monte_carlo.draws, derive.monte_carlo.seed));
    }
    const std::string fingerprint = key.text();
    if (const Value record = io::stored_record(folder); record["fingerprint"].text() == fingerprint) {
      const Table parameters = io::read_stored_csv(folder / "parameters.csv", record["text_columns"]["parameters"]);
      return studies::job_outcome(record, parameters, true);
    }
    FitOptions options = job.options;
    options.threads = derive.monte_carlo.threads = threads_;
    options.monitor = derive.monte_carlo.monitor = monitor;
    Posterior posterior = fit(model, options);
    if (monitor.interrupted()) throw Interrupted();
    if (!derive.quantities.empty()) posterior = with_derived(model, posterior, derive);
    report::store_fit(posterior, folder, writing_, outline_, fingerprint);
    return studies::job_outcome(posterior.result().record, posterior.result().table("parameters"), false);
  }

  fs::path fits_;
  std::string outline_;
  WriteOptions writing_;
  int threads_;  // within a fit, when there are too few jobs to fill the cores
  core::Fingerprint shared_ = studies::fingerprint_of_release();
};

}  // namespace

Result batch(std::span<const Job> jobs, const fs::path& folder, const BatchOptions& options) {
  const core::Stopwatch watch;
  check_jobs(jobs);
  check_destination(folder, "batch");
  io::check_folder(folder / "fits", {});
  const JobRunner run(folder, options, jobs.size());
  const std::vector<Value> outcomes = studies::run_jobs(
      core::count(jobs),
      {.stage = "fits", .threads = options.threads, .ranks = options.ranks, .monitor = options.monitor},
      [&](core::Index k, const Monitor& monitor) { return run(jobs[k], monitor); });
  Result result = studies::collect_batch(jobs, outcomes, watch.seconds());
  if (options.ranks.rank() == 0) write_result(result, folder, {.report = false, .command = options.command});
  return result;
}

}  // namespace lapwing
