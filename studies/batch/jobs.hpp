#pragma once

#include <filesystem>
#include <functional>
#include <string>

#include "core/fingerprint.hpp"
#include "lapwing/batch.hpp"
#include "lapwing/model.hpp"
#include "lapwing/monitor.hpp"
#include "lapwing/options.hpp"
#include "lapwing/ranks.hpp"
#include "lapwing/value.hpp"
#include "studies/names.hpp"

namespace lapwing::studies {

struct JobOptions {
  std::string stage = "jobs";  ///< For the monitor.
  int threads = 0;
  Ranks ranks;
  Monitor monitor;
  /// The folder of the result. If it is given, each outcome is kept in a hidden journal beside it, and a later run
  /// with the same `key` does only the jobs that are missing.
  std::filesystem::path destination;
  std::string key;  ///< A Fingerprint of all that the outcomes depend on.
};

/// One job. It may pass the monitor on to a fit: that only says whether to stop.
using JobTask = std::function<Value(Index job, const Monitor& monitor)>;

/// The outcome of each job below `jobs`, on every rank. They are dealt out to the ranks in turn, and a rank's threads
/// take them as they come free. A task should catch its own failures: whatever it throws stops every rank.
std::vector<Value> run_jobs(Index jobs, const JobOptions& options, const JobTask& task);

/// Removes the journal, once the result is stored.
void forget_jobs(const std::filesystem::path& destination);

// What stored work depends on, beside its data.

/// Begins with Lapwing's version.
Fingerprint fingerprint_of_release();
void add_model(Fingerprint& key, const std::string& formula, ModelOptions options);
/// All but the threads and the monitor, which do not change results.
void add_options(Fingerprint& key, FitOptions options);

/// What a batch keeps of one fit: its criteria, warnings and table of parameters.
Value job_outcome(const Value& record, const Table& parameters, bool resumed);
Value job_failure(std::string message, bool bad_input);

/// The tables, record and summary of a batch, from the outcome of each job.
Result collect_batch(std::span<const Job> jobs, std::span<const Value> outcomes, double seconds);

}  // namespace lapwing::studies
