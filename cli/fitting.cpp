#include "cli/fitting.hpp"

#include "cli/inputs.hpp"
#include "cli/terminal.hpp"

namespace lapwing::cli {

OptionGroup run_options() {
  FitOptions usual;
  OptionGroup group = shown(options::running(usual.threads, usual.seed));
  group.options.push_back({"--quiet", "", "prints only warnings and errors"});
  return group;
}

std::vector<OptionGroup> fit_option_groups() {
  return {data_options(),       neighbour_options(),     shown<ModelOptions>(), shown<FitOptions>(),
          shown<McmcOptions>(), shown<SummaryOptions>(), run_options()};
}

FitOptions fit_settings(const Arguments& arguments) {
  return settings(arguments, FitOptions{.monitor = terminal_monitor(arguments)});
}

void forbid_idle_options(const Arguments& arguments, const FitOptions& options, const Model* model) {
  const Typed typed(arguments);
  options::validate(options, model != nullptr ? &model->problem() : nullptr, &typed);
}

}  // namespace lapwing::cli
