#include <fmt/core.h>

#include "cli/deriving.hpp"
#include "cli/extras.hpp"
#include "cli/fitting.hpp"
#include "cli/output.hpp"
#include "cli/terminal.hpp"
#include "lapwing/error.hpp"
#include "lapwing/write.hpp"

namespace lapwing::cli {
namespace {

void check_export(const Arguments& arguments, const std::filesystem::path& file) {
  if (!arguments.has("--map")) throw InputError("`--export` joins the results to polygons; give them with `--map`");
  if (file.extension() != ".gpkg" && file.extension() != ".geojson") {
    throw InputError(fmt::format("`--export` writes a .gpkg or .geojson file, not {}", file.string()));
  }
  for (const std::string_view input : {"--map", "--data"}) {
    std::error_code absent;
    if (std::filesystem::equivalent(file, arguments.text(input).value_or(""), absent)) {
      throw InputError(fmt::format("`--export` would overwrite the file of `{}`; choose another name", input));
    }
  }
}

// A model without a spatial term is joined by the data's column of the same name as the map's ids.
void export_fit(const Arguments& arguments, const Result& result, const Inputs& inputs) {
  std::string id = result.record["model"]["area_column"].text();
  if (id.empty()) id = arguments.text("--map-id").value_or("id");
  Table joined({inputs.data[id]});
  for (const Column& column : result.table("fitted").columns()) {
    if (column.name() != id) joined.set(column);
  }
  const std::filesystem::path file = arguments.required("--export");
  write_map(file, *inputs.map, joined, id);
  if (file.extension() != ".geojson" || !inputs.map->crs.empty()) return;
  tell("warning",
       fmt::format(
           "{} does not state its coordinate system, so {} keeps its coordinates, though GeoJSON is read as longitude "
           "and latitude; if they are not, give the map its system, as a shapefile's .prj does, or export a .gpkg",
           inputs.map->source, file.string()));
}

Status run_fit(const Arguments& arguments) {
  Arguments of_method = arguments;
  if (wants_joint_draws(arguments)) of_method.replace("--keep-field", {});
  const FitOptions options = fit_settings(of_method);
  check_output(arguments, "fit");
  if (const auto file = arguments.text("--export")) check_export(arguments, *file);

  const Inputs inputs = read_inputs_with_data(arguments);
  const Model model = model_from(arguments, inputs);
  forbid_idle_options(of_method, options, &model);
  check_extras(arguments, method_used(model, options.method));
  const Deriving deriving(arguments, model, options, inputs.map);
  const Posterior posterior = deriving.added_to(with_extras(arguments, model, fit(model, options), options));
  deliver(arguments, posterior, inputs);
  if (arguments.has("--export")) export_fit(arguments, posterior.result(), inputs);
  return Status::done;
}

}  // namespace

Command fit_command() {
  std::vector<OptionGroup> groups = fit_option_groups();
  groups.insert(groups.end(), {derive_options(), prediction_options(), extra_options()});
  groups.push_back(output_options());
  groups.back().options.push_back({"--export", "FILE", "the fitted values joined to the polygons: .gpkg or .geojson"});
  return {
      .name = "fit",
      .summary = "fits a model",
      .description =
          "Fits a model and prints its summary. With --out it stores the posterior of every parameter, fitted "
          "value and latent effect, and a report.",
      .example = "lapwing fit 'observed ~ offset(log(expected)) + bym2(id)' --data d.csv --graph g.gal --out results",
      .operands = formula_operand,
      .groups = std::move(groups),
      .run = run_fit};
}

}  // namespace lapwing::cli
