#include "settings.hpp"

#include "frames.hpp"
#include "geography.hpp"
#include "lapwing/read.hpp"

namespace lapwing::bridge {
namespace {

char character_from(Arguments& arguments, std::string_view name) {
  const std::string text = arguments.text(name).value_or("");
  if (text.size() > 1) refuse_argument(name, "one character");
  return text[0];
}

SummaryOptions summary_options_from(Arguments& arguments) {
  SummaryOptions summary;
  summary.level = arguments.number("level").value_or(summary.level);
  if (arguments.has("quantiles")) summary.quantiles = arguments.numbers("quantiles");
  summary.exceed = arguments.number("exceed").value_or(summary.exceed);
  return summary;
}

}  // namespace

Table data_from(Arguments& arguments, std::string_view name) {
  const Datum& data = arguments.required(name);
  if (!data.as<Texts>()) return table_from(data, name);
  return read_table(arguments.required_text(name), {.encoding = arguments.text("encoding").value_or(""),
                                                    .delimiter = character_from(arguments, "delimiter"),
                                                    .decimal = character_from(arguments, "decimal"),
                                                    .sheet = arguments.text("sheet").value_or("")});
}

ModelOptions model_options_from(Arguments& arguments) {
  ModelOptions options{.family = family_named(arguments.text("family").value_or("poisson")),
                       .trials = arguments.text("trials").value_or(""),
                       .priors = arguments.texts("prior"),
                       .fixed = arguments.assignments("fix"),
                       .constraints = arguments.texts("constraint"),
                       .prior_only = arguments.flag("prior_only"),
                       .drop_incomplete = arguments.flag("drop_incomplete")};
  if (arguments.has("borders")) options.borders = data_from(arguments, "borders");
  return options;
}

Model model_from(Arguments& arguments, const std::string& usual_id) {
  const std::string formula = arguments.required_text("formula");
  Table data = data_from(arguments, "data");
  if (arguments.has("newdata")) data = with_rows_to_predict(data, data_from(arguments, "newdata"), formula);
  const std::string area_column = area_column_of(formula);
  Graph graph = graph_from(arguments, data, area_column.empty() ? usual_id : area_column);
  return {formula, std::move(data), std::move(graph), model_options_from(arguments)};
}

McmcOptions mcmc_options_from(Arguments& arguments) {
  McmcOptions mcmc;
  if (const auto name = arguments.text("sampler")) mcmc.sampler = sampler_named(*name);
  mcmc.chains = arguments.integer("chains").value_or(mcmc.chains);
  mcmc.draws = arguments.integer("draws").value_or(mcmc.draws);
  mcmc.warmup = arguments.integer("warmup");
  mcmc.thin = arguments.integer("thin").value_or(mcmc.thin);
  if (mcmc.sampler == Sampler::gibbs_block) mcmc.blocks = arguments.integer("blocks").value_or(mcmc.blocks);
  mcmc.keep_field = arguments.flag("keep_field");
  mcmc.init = arguments.named_numbers("init");
  return mcmc;
}

FitOptions fit_options_from(Arguments& arguments, const Model& model, const Monitor& monitor) {
  FitOptions options{.summary = summary_options_from(arguments), .monitor = monitor};
  if (const auto name = arguments.text("method")) options.method = method_named(*name);
  options.threads = arguments.integer("threads").value_or(options.threads);
  options.seed = arguments.natural("seed").value_or(options.seed);
  const Method method = method_used(model, options.method);
  if (method == Method::nested) {
    if (const auto name = arguments.text("correction")) options.correction = correction_named(*name);
    options.grid = {.step = arguments.numbers("eta_z"), .drop = arguments.number("eta_pi")};
  }
  if (method == Method::mcmc) options.mcmc = mcmc_options_from(arguments);
  if (method == Method::clayton_kaldor || method == Method::yasui_lele) {
    options.bootstrap = arguments.integer("bootstrap").value_or(options.bootstrap);
  }
  return options;
}

}  // namespace lapwing::bridge
