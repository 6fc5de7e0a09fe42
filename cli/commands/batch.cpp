#include "lapwing/batch.hpp"

#include "cli/deriving.hpp"
#include "cli/fitting.hpp"
#include "cli/manifest.hpp"
#include "cli/output.hpp"
#include "cli/terminal.hpp"
#include "lapwing/error.hpp"

namespace lapwing::cli {
namespace {

std::vector<Job> jobs_from_columns(const Arguments& arguments, const Inputs& inputs) {
  if (arguments.operands().empty()) throw InputError("`--by` needs a formula, as `fit` does");
  const FitOptions options = fit_settings(arguments);
  forbid_idle_options(arguments, options);
  std::vector<std::string> by;
  for (const std::string& list : arguments.texts("--by")) {
    const auto names = inputs.data.find(list) != nullptr ? std::vector{list} : split_list(list, ',');
    by.insert(by.end(), names.begin(), names.end());
  }
  std::vector<Job> jobs =
      jobs_by(by, arguments.operands().front(), inputs.data, inputs.graph, settings<ModelOptions>(arguments), options);
  const DeriveOptions derive = derive_settings(arguments, options);
  for (Job& job : jobs) job.derive = derive;
  return jobs;
}

// The reader's options may be meant for the files that the manifest names.
Inputs inputs_beside_manifest(Arguments arguments) {
  if (!arguments.has("--data")) {
    for (const std::string_view option : {"--delimiter", "--decimal", "--sheet", "--recode", "--dates", "--wide"})
      arguments.replace(option, {});
  }
  if (!arguments.has("--graph")) arguments.replace("--symmetrise", {});
  return read_inputs(arguments);
}

Status run_batch(const Arguments& arguments) {
  const std::string folder = arguments.required("--out");
  const bool by_columns = arguments.has("--by");
  if (by_columns == arguments.has("--manifest")) throw InputError("give either `--by COLUMN` or `--manifest FILE`");
  if (arguments.has("--no-report")) arguments.forbid({"--reports"}, "with `--no-report`");
  const Inputs inputs = by_columns ? read_inputs_with_data(arguments) : inputs_beside_manifest(arguments);
  const std::vector<Job> jobs = by_columns ? jobs_from_columns(arguments, inputs) : manifest_jobs(arguments, inputs);

  BatchOptions options{.reports = arguments.has("--reports"),
                       .map = inputs.map ? &*inputs.map : nullptr,
                       .command = arguments.command_line(),
                       .threads = arguments.integer("--threads", 0).value_or(0),
                       .ranks = Ranks::join(),
                       .monitor = terminal_monitor(arguments)};
  const bool speaks = options.ranks.rank() == 0;
  if (!speaks) options.monitor.progress = nullptr;
  const Result result = batch(jobs, folder, options);
  if (!speaks) return Status::done;
  announce(arguments, result);
  if (result.record["bad_input"].number() == result.record["jobs"].number()) return Status::bad_input;
  return result.record["failed"].number() > 0 ? Status::failed : Status::done;
}

}  // namespace

Command batch_command() {
  std::vector<OptionGroup> groups = fit_option_groups();
  groups.push_back(derive_options());
  groups.insert(groups.begin(),
                {"Jobs",
                 {{"--by", "COLUMN[,COLUMN...]", "one job for each combination of these columns' values", true},
                  {"--manifest", "FILE",
                   "one job for each row of this table, whose columns are name, formula, graph, seed and the options "
                   "below for data, model, method, MCMC, summaries and derived quantities, without dashes"},
                  {"--out", "DIR", "the folder for the batch; each fit goes to DIR/fits/NAME"},
                  {"--reports", "", "writes report.html for each fit"},
                  {"--no-report", "", "writes no reports (the default)"}}});
  return {
      .name = "batch",
      .summary = "fits many models, over threads or MPI ranks",
      .description =
          "Fits many models on threads, or on ranks when started by mpirun or srun. A job that fails does not stop "
          "the others, and makes the exit status 1. The same command again resumes a batch that was stopped.",
      .example = "lapwing batch 'deaths ~ offset(log(e)) + bym2(id)' --data d.csv --graph g.gal --by cause --out atlas",
      .operands = {"FORMULA", "as in fit; a manifest may give one for each job instead", 0, 1},
      .groups = std::move(groups),
      .run = run_batch};
}

}  // namespace lapwing::cli
