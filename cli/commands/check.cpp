#include "lapwing/check.hpp"

#include "cli/deriving.hpp"
#include "cli/fitting.hpp"
#include "cli/output.hpp"

namespace lapwing::cli {
namespace {

Status run_check(const Arguments& arguments) {
  FitOptions fitting = fit_settings(arguments);
  CheckOptions options = settings(
      arguments,
      CheckOptions{.mcmc = fitting.mcmc, .threads = fitting.threads, .seed = fitting.seed, .monitor = fitting.monitor});
  check_output(arguments, "check");

  const Inputs inputs = read_inputs_with_data(arguments);
  const Model model = model_from(arguments, inputs);
  const Method method = method_used(model, fitting.method);
  Arguments for_fit = arguments;
  if (method != Method::mcmc) {  // then the sampler's options are the check's alone
    for (const Option& option : shown<McmcOptions>().options) for_fit.replace(option.name, {});
    fitting.mcmc = {};
    options.most_draws = arguments.integer("--draws", 1);
  }
  forbid_idle_options(for_fit, fitting, &model);

  const Deriving deriving(arguments, model, fitting, inputs.map);
  const Check found = check(model, deriving.added_to(fit(model, fitting)), options);
  deliver(arguments, found.result, inputs);
  if (found.verdict == Verdict::agree) return Status::done;
  return found.verdict == Verdict::disagree ? Status::disagree : Status::undecided;
}

}  // namespace

Command check_command() {
  std::vector<OptionGroup> groups = fit_option_groups();
  for (OptionGroup& group : groups) {
    for (Option& option : group.options) {
      if (option.name == "--draws") option.help = "the most draws in each chain (default: as many as it takes)";
    }
  }
  groups.insert(groups.begin(), shown<CheckOptions>());
  groups.insert(groups.end(), {derive_options(), output_options()});
  return {.name = "check",
          .summary = "tests a fit against exact sampling",
          .description =
              "Fits a model, then samples its exact posterior until it can say whether the fit's quantiles are right. "
              "The exit status is 0 for agree, 3 for disagree and 4 for undecided.",
          .example = "lapwing check 'observed ~ offset(log(expected)) + bym2(id)' --data d.csv --graph g.gal",
          .operands = formula_operand,
          .groups = std::move(groups),
          .run = run_check};
}

}  // namespace lapwing::cli
