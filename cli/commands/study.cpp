#include "lapwing/study.hpp"

#include <fmt/core.h>

#include "cli/output.hpp"
#include "cli/terminal.hpp"
#include "lapwing/error.hpp"

namespace lapwing::cli {
namespace {

Status run_study(const Arguments& arguments) {
  if (!arguments.has("--out")) arguments.forbid({"--no-report"}, "without `--out`");
  const std::string& file = arguments.operands().front();
  Study plan = read_study(file);
  plan.replicates = arguments.integer("--replicates", 1).value_or(plan.replicates);
  plan.seed = arguments.natural("--seed").value_or(plan.seed);
  for (const std::string& name : arguments.texts("--skip")) {
    if (std::erase_if(plan.arms, [&](const Arm& arm) { return arm.name == name; }) > 0) continue;
    throw InputError(fmt::format("`--skip` names `{}`, but {} has no such arm", name, file));
  }
  StudyOptions options{.folder = arguments.text("--out").value_or(""),
                       .report = !arguments.has("--no-report"),
                       .command = arguments.command_line(),
                       .threads = arguments.integer("--threads", 0).value_or(0),
                       .ranks = Ranks::join(),
                       .monitor = terminal_monitor(arguments)};
  const bool speaks = options.ranks.rank() == 0;
  if (!speaks) options.monitor.progress = nullptr;
  const Result result = study(plan, options);
  if (speaks) announce(arguments, result);
  return Status::done;
}

}  // namespace

Command study_command() {
  const OptionGroup own = {"Study",
                           {{"--skip", "ARM", "leaves out an arm", true},
                            {"--replicates", "N", "in place of the file's"},
                            {"--seed", "N", "in place of the file's"},
                            {"--threads", "N", "results do not depend on it (default: every core)"},
                            {"--quiet", "", "prints only warnings and errors"}}};
  return {.name = "study",
          .summary = "repeats simulation and fit, to measure bias and coverage",
          .description =
              "Simulates many data sets and fits each in several ways, on threads, or on ranks when started by mpirun "
              "or srun. It reports bias, error, width and coverage, each with its Monte Carlo error. With --out, the "
              "same command again resumes a study that was stopped.",
          .example = "lapwing study examples/lattice_study/study.toml --skip mcmc --out lattice",
          .operands = {"FILE", "the study, in TOML: the true model, and an [[arm]] for each way of fitting it"},
          .groups = {own, output_options()},
          .run = run_study};
}

}  // namespace lapwing::cli
