#include "lapwing/moran.hpp"

#include "cli/fitting.hpp"
#include "cli/output.hpp"

namespace lapwing::cli {
namespace {

Status run_moran(const Arguments& arguments) {
  const FitOptions fitting = fit_settings(arguments);
  auto options =
      settings(arguments, MoranOptions{.threads = fitting.threads, .seed = fitting.seed, .monitor = fitting.monitor});
  check_output(arguments, "moran");

  const Inputs inputs = read_inputs_with_data(arguments);
  if (options.id.empty() && !arguments.has("--data")) options.id = arguments.text("--map-id").value_or("");
  const std::string& subject = arguments.operands().front();
  if (subject.find('~') == std::string::npos || inputs.data.find(subject) != nullptr) {
    arguments.forbid(shown<ModelOptions>(), "on a column; give a formula to test its residuals");
    deliver(arguments, moran(inputs.data, subject, inputs.graph, options), inputs);
  } else {
    const Model model = model_from(arguments, inputs);
    deliver(arguments, moran(model, fit(model, fitting), options), inputs);
  }
  return Status::done;
}

}  // namespace

Command moran_command() {
  return {.name = "moran",
          .summary = "tests a column, or a model's residuals, for spatial pattern",
          .description =
              "Gives Moran's I, and tests by random permutations whether neighbours are more alike than other areas. "
              "Given a formula, it fits the model and tests its Pearson residuals.",
          .example = "lapwing moran 'observed ~ x + offset(log(expected))' --data d.csv --graph g.gal",
          .operands = {"COLUMN|FORMULA", "a column of the data, or a formula in quotes"},
          .groups = {data_options(), neighbour_options(), shown<MoranOptions>(), shown<ModelOptions>(), run_options(),
                     output_options()},
          .run = run_moran};
}

}  // namespace lapwing::cli
