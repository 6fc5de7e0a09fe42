#include "studies/batch/jobs.hpp"

#include <atomic>
#include <mutex>
#include <optional>

#include "core/parallel.hpp"
#include "io/output/file.hpp"
#include "io/output/json.hpp"
#include "lapwing/version.hpp"
#include "options/table.hpp"
#include "os/os.hpp"

namespace lapwing::studies {
namespace {

namespace fs = std::filesystem;
using Outcomes = std::vector<std::optional<Value>>;

fs::path journal_folder(const fs::path& destination) {
  const fs::path folder = (fs::absolute(destination) / "").lexically_normal().parent_path();
  return folder.parent_path() / fmt::format(".{}.lapwing-journal", folder.filename().string());
}

// The lines `[job, outcome]` that one rank has finished, kept in memory and, if asked, in a file of its own.
class Journal {
 public:
  explicit Journal(const JobOptions& options) {
    if (options.destination.empty()) return;
    file_ = journal_folder(options.destination) / fmt::format("{}.{}", options.key, options.ranks.rank());
    std::error_code reported_below;
    fs::create_directories(file_.parent_path(), reported_below);
    if (const os::Failure failure = writer_.open(file_, os::Writer::Mode::append)) io::fail_to_write(file_, failure);
  }

  // The break comes first, to end any line that a killed run left open.
  void add(Index job, const Value& outcome) {
    const std::string line = fmt::format("\n[{},{}]", job, io::json_text(outcome, false));
    const std::lock_guard lock(mutex_);
    lines_ += line;
    if (!writer_.is_open()) return;
    if (const os::Failure failure = writer_.write(line)) io::fail_to_write(file_, failure);
  }

  const std::string& lines() const { return lines_; }

 private:
  fs::path file_;
  os::Writer writer_;
  std::mutex mutex_;
  std::string lines_;
};

std::string earlier_lines(const JobOptions& options) {
  std::string lines;
  if (options.destination.empty() || options.ranks.rank() != 0) return lines;
  std::error_code absent;
  for (const fs::directory_entry& entry : fs::directory_iterator(journal_folder(options.destination), absent)) {
    if (entry.path().stem() == options.key) lines += io::file_bytes(entry.path());
  }
  return lines;
}

void take_outcomes(std::string_view lines, Outcomes& outcomes) {
  while (!lines.empty()) {
    const std::string_view line = lines.substr(0, lines.find('\n', 1));
    lines.remove_prefix(line.size());
    try {
      const Value entry = io::parse_json(line, "the journal");
      const double job = entry.items().size() == 2 ? entry.items()[0].number() : -1;
      if (job >= 0 && job < count(outcomes)) outcomes[static_cast<Index>(job)] = entry.items()[1];
    } catch (const InputError&) {
      continue;  // Cut short by a kill: that job is done again.
    }
  }
}

std::vector<Index> share_of(const Ranks& ranks, const Outcomes& outcomes) {
  std::vector<Index> share;
  for (Index job = 0, missing = 0; job < count(outcomes); ++job) {
    if (!outcomes[job] && missing++ % ranks.size() == ranks.rank()) share.push_back(job);
  }
  return share;
}

std::string run_share(const std::vector<Index>& share, const JobOptions& options, const JobTask& task) {
  Journal journal(options);
  std::atomic<Index> done = 0;
  std::atomic<bool> stopped = false;
  parallel_for(count(share), options.threads, [&](Index k, int worker) {
    const Monitor& outer = options.monitor;
    const auto should_stop = [&] {
      if (worker == 0 && outer.progress) outer.progress({options.stage, 1.0 * done, 1.0 * count(share)});
      if (worker == 0 && outer.interrupted && outer.interrupted()) stopped = true;
      return stopped.load();
    };
    if (should_stop()) throw Interrupted();
    const Value outcome = task(share[k], {.interrupted = should_stop});
    if (stopped) throw Interrupted();  // An interrupted sampler returns short chains, which must not be kept.
    journal.add(share[k], outcome);
    ++done;
  });
  return journal.lines();
}

void add_group(Fingerprint& key, const options::Group& group) {
  for (const options::Option& option : group.options) {
    key.add(option.text());
    if (const auto* table = std::get_if<Table*>(&option.field)) key.add(**table);
  }
}

}  // namespace

Fingerprint fingerprint_of_release() { return Fingerprint().add(version()); }

void add_model(Fingerprint& key, const std::string& formula, ModelOptions options) {
  add_group(key.add(formula), options::table(options));
}

void add_options(Fingerprint& key, FitOptions options) {
  options.threads = 0;
  key.add(options.summary.exceed);
  for (const options::Group& group : options::tables(options)) add_group(key, group);
}

// Every outcome passes through its JSON line, so a resumed or distributed run sees what a plain one does.
std::vector<Value> run_jobs(Index jobs, const JobOptions& options, const JobTask& task) {
  Outcomes outcomes(jobs);
  take_outcomes(options.ranks.exchange(earlier_lines(options)).front(), outcomes);
  const std::string finished = run_share(share_of(options.ranks, outcomes), options, task);
  for (const std::string& lines : options.ranks.exchange(finished)) take_outcomes(lines, outcomes);
  return mapped(outcomes, [](const std::optional<Value>& outcome) {
    if (!outcome) throw Error("a job was lost between the ranks; start every rank with the same input");
    return *outcome;
  });
}

void forget_jobs(const fs::path& destination) {
  std::error_code ignored;
  fs::remove_all(journal_folder(destination), ignored);
}

}  // namespace lapwing::studies
