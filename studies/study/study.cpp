#include "lapwing/study.hpp"

#include <limits>

#include "core/stopwatch.hpp"
#include "io/output/folder.hpp"
#include "lapwing/store.hpp"
#include "studies/batch/jobs.hpp"
#include "studies/study/replicate_fits.hpp"

namespace lapwing {
namespace {

void check_plan(const Study& plan) {
  if (plan.arms.empty()) throw InputError("the study has no arm; give at least one way to fit");
  if (plan.replicates < 1 || plan.replicates > std::numeric_limits<int>::max() / std::ssize(plan.arms)) {
    throw InputError(
        fmt::format("`replicates` is {}; it must be at least 1, and give under 2^31 fits", plan.replicates));
  }
  for (const double level : plan.levels) {
    if (!(level > 0 && level < 1) || std::ranges::count(plan.levels, level) > 1) {
      throw InputError(
          fmt::format("`levels` holds {}; each must lie between 0 and 1, such as 0.9, and appear once", level));
    }
  }
  for (const Arm& arm : plan.arms) {
    if (arm.name.empty()) throw InputError("an arm has no name; give each its own");
    if (std::ranges::count(plan.arms, arm.name, &Arm::name) > 1) {
      throw InputError(fmt::format("two arms are named `{}`; give each its own name", arm.name));
    }
  }
}

}  // namespace

Result study(const Study& plan, const StudyOptions& options) {
  const core::Stopwatch watch;
  check_plan(plan);
  const bool stored = !options.folder.empty();
  if (stored) {
    check_destination(options.folder, "study");
    io::check_folder(options.folder, std::vector<std::string>{"differences.csv", "arms.csv", "messages.csv"});
  }
  const studies::ReplicateFits fits(plan);
  const std::vector<Value> outcomes =
      studies::run_jobs(core::count(plan.arms) * plan.replicates,
                        {"fits", options.threads, options.ranks, options.monitor, options.folder, fits.fingerprint()},
                        [&](core::Index job, const Monitor& monitor) {
                          return fits.run(job / plan.replicates, job % plan.replicates + 1, monitor);
                        });
  const bool writes = stored && options.ranks.rank() == 0;
  if (std::ranges::none_of(outcomes, [](const Value& outcome) { return outcome["failure"].is_null(); })) {
    if (writes) studies::forget_jobs(options.folder);
    throw ComputationError("every fit failed; the first said: " + outcomes.front()["failure"].text());
  }
  Result result = studies::collect_study(fits, outcomes);
  result.record.set("seconds", Value().set("study", watch.seconds()));
  result.summary = studies::describe_study(result);
  if (writes) {
    write_result(result, options.folder, {.report = options.report, .command = options.command});
    studies::forget_jobs(options.folder);
  }
  return result;
}

}  // namespace lapwing
