#include "lapwing/learn.hpp"

#include <fmt/core.h>

#include "cli/fitting.hpp"
#include "cli/output.hpp"

namespace lapwing::cli {
namespace {

// "LABEL: NAME ~ DIST; NAME=VALUE". A name may hold a colon too, but no blank follows it there.
Alternative parse_alternative(const std::string& text, std::size_t number) {
  const std::size_t colon = text.find(": ");
  const bool has_label = colon < text.find_first_of("~=");
  Alternative alternative{has_label ? text.substr(0, colon) : fmt::format("alternative {}", number)};
  Arguments::Given values;
  for (const std::string& setting : split_list(text.substr(has_label ? colon + 1 : 0), ';')) {
    if (setting.find('~') != std::string::npos) {
      alternative.priors.push_back(setting);
    } else if (!setting.empty()) {
      values.emplace_back("--alternative", setting);
    }
  }
  alternative.fixed = Arguments({}, values, "").assignments("--alternative");
  return alternative;
}

Status run_learn(const Arguments& arguments) {
  LearnOptions options = settings(arguments, LearnOptions{.fit = fit_settings(arguments)});
  for (const std::string& text : arguments.texts("--alternative")) {
    options.alternatives.push_back(parse_alternative(text, options.alternatives.size() + 1));
  }
  options.draws = arguments.integer("--joint-draws", 100).value_or(options.draws);
  if (options.starts == 0) arguments.forbid({"--sweeps"}, "with `--starts 0`");
  arguments.forbid({"--quantiles", "--exceed", "--per", "--keep-field"}, "on `learn`");
  check_output(arguments, "learn");

  const Inputs inputs = read_inputs_with_data(arguments);
  const Model model = model_from(arguments, inputs);
  Arguments of_fits = arguments;
  of_fits.replace("--init", {});
  forbid_idle_options(of_fits, options.fit, &model);
  deliver(arguments, learn(model, options), inputs);
  return Status::done;
}

}  // namespace

Command learn_command() {
  std::vector<OptionGroup> groups = fit_option_groups();
  groups.push_back(
      shown<LearnOptions>({{"--alternative", "\"LABEL: NAME ~ DIST; NAME=VALUE\"",
                            "other priors to compare (default: narrower and wider sds, and the fair prior)", true},
                           {"--joint-draws", "N", "behind the prior and posterior of psi (default: 4000)"}}));
  groups.push_back(output_options());
  return {
      .name = "learn",
      .summary = "puts prior beside posterior, to show what the data identify",
      .description =
          "Compares the prior and the posterior of each parameter, and of psi, the spatial share of a BYM term's "
          "variation. It tries other priors, finds the fair prior that centres psi on one half, and shows which "
          "chains remember their starting values. Improper priors are noted and skipped.",
      .example = "lapwing learn 'observed ~ offset(log(expected)) + bym(id)' --data d.csv --graph g.gal --out learnt",
      .operands = formula_operand,
      .groups = std::move(groups),
      .run = run_learn};
}

}  // namespace lapwing::cli
