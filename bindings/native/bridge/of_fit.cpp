#include "of_fit.hpp"

#include "frames.hpp"
#include "geography.hpp"
#include "lapwing/lapwing.hpp"
#include "operations.hpp"
#include "settings.hpp"

namespace lapwing::bridge {
namespace {

Model model_of_fit(Arguments& arguments) {
  Arguments inputs = arguments.group("inputs");
  return model_from(inputs);
}

/// Reads what the options of all random computations share.
template <class Options>
Options running_options(Arguments& arguments, const Monitor& monitor) {
  Options options;
  Passed passed(arguments);
  options::read(passed, options::running(options.threads, options.seed));
  options.monitor = monitor;
  return options;
}

DrawOptions draw_options_from(Arguments& arguments, const Monitor& monitor) {
  auto options = running_options<DrawOptions>(arguments, monitor);
  options.draws = arguments.integer("draws").value_or(options.draws);
  options.fitted = arguments.flag("fitted");
  options.effects = arguments.flag("effects");
  options.log_likelihood = arguments.flag("log_likelihood");
  options.predictions = arguments.flag("predictions");
  options.combinations = arguments.texts("combination");
  return options;
}

std::vector<Alternative> alternatives_from(Arguments labelled) {
  std::vector<Alternative> alternatives;
  for (const std::string& label : labelled.names()) {
    Arguments settings = labelled.group(label);
    alternatives.push_back({label, settings.texts("prior"), settings.assignments("fix")});
    settings.refuse_unread();
  }
  return alternatives;
}

}  // namespace

Datum run_check(Arguments& arguments, const Monitor& monitor) {
  auto options = settings(arguments, running_options<CheckOptions>(arguments, monitor));
  options.most_draws = arguments.integer("draws");
  options.mcmc = settings<McmcOptions>(arguments);
  const Model model = model_of_fit(arguments);
  const Posterior& posterior = arguments.held("fit").posterior();
  arguments.refuse_unread();
  return laid_out({check(model, posterior, options).result});
}

Datum run_draws(Arguments& arguments, const Monitor& monitor) {
  const DrawOptions options = draw_options_from(arguments, monitor);
  const Model model = model_of_fit(arguments);
  const Posterior& posterior = arguments.held("fit").posterior();
  arguments.refuse_unread();
  const Table draws = draw(model, posterior, options);
  List all;
  all.add("draws", frame_from(draws)).add("warnings", respelt(draws.notes()));
  return all;
}

Datum run_with_draws(Arguments& arguments, const Monitor& monitor) {
  const DrawOptions options = draw_options_from(arguments, monitor);
  const Model model = model_of_fit(arguments);
  const Posterior& posterior = arguments.held("fit").posterior();
  arguments.refuse_unread();
  return laid_out({with_draws(model, posterior, options)});
}

Datum run_leave_out(Arguments& arguments, const Monitor& monitor) {
  const LeaveOutOptions options{
      .by = arguments.text("by").value_or(""), .threads = arguments.integer("threads").value_or(0), .monitor = monitor};
  const Model model = model_of_fit(arguments);
  const Posterior& posterior = arguments.held("fit").posterior();
  arguments.refuse_unread();
  return laid_out({with_leave_out(model, posterior, options)});
}

Datum run_derive(Arguments& arguments, const Monitor& monitor) {
  const auto monte_carlo = settings(arguments, running_options<MonteCarloOptions>(arguments, monitor));
  DeriveOptions options = settings(arguments, DeriveOptions{.monte_carlo = monte_carlo});
  if (arguments.has("newdata")) options.new_rows = new_rows_from(arguments, arguments.group("inputs"));
  const Model model = model_of_fit(arguments);
  const Posterior& posterior = arguments.held("fit").posterior();
  Arguments inputs = arguments.group("inputs");
  const bool has_cells = options.new_rows.rows() > 0 && !posterior.result().record["model"]["fields"].is_null();
  const auto map = has_cells ? map_from(inputs, "") : std::nullopt;
  if (map) options.map = &*map;
  arguments.refuse_unread();
  return laid_out({with_derived(model, posterior, options)});
}

Datum run_predict(Arguments& arguments, const Monitor& monitor) {
  const auto options = settings(arguments, running_options<MonteCarloOptions>(arguments, monitor));
  const Table rows = new_rows_from(arguments, arguments.group("inputs"));
  const Model model = model_of_fit(arguments);
  const Posterior& posterior = arguments.held("fit").posterior();
  arguments.refuse_unread();
  const Table found = predict(model, posterior, rows, options);
  List all;
  all.add("table", frame_from(found)).add("warnings", respelt(found.notes()));
  return all;
}

Datum run_hot_spots(Arguments& arguments, const Monitor& monitor) {
  const auto monte_carlo = settings(arguments, running_options<MonteCarloOptions>(arguments, monitor));
  const HotSpotOptions options = settings(arguments, HotSpotOptions{.monte_carlo = monte_carlo});
  const Model model = model_of_fit(arguments);
  const Posterior& posterior = arguments.held("fit").posterior();
  arguments.refuse_unread();
  return laid_out({with_hot_spots(model, posterior, options)});
}

Datum run_learn(Arguments& arguments, const Monitor& monitor) {
  Arguments inputs = arguments.group("inputs");
  const Model model = model_from(inputs);
  auto options = settings(arguments, LearnOptions{.fit = fit_options_from(inputs, model, monitor)});
  options.fit.seed = arguments.natural("seed").value_or(options.fit.seed);
  options.fit.threads = arguments.integer("threads").value_or(options.fit.threads);
  options.fit.mcmc.init = arguments.named_numbers("init");
  if (arguments.has("alternatives")) options.alternatives = alternatives_from(arguments.group("alternatives"));
  options.draws = arguments.integer("draws").value_or(options.draws);
  if (options.starts == 0 && arguments.has("sweeps")) refuse_argument("sweeps", "left out if there are no `starts`");
  arguments.refuse_unread();
  return laid_out({learn(model, options)});
}

Datum run_moran(Arguments& arguments, const Monitor& monitor) {
  const auto options = settings(arguments, running_options<MoranOptions>(arguments, monitor));
  const std::string id = options.id.empty() ? "id" : options.id;
  Arguments inputs = arguments.group("inputs");
  if (arguments.has("fit")) {
    const Posterior& posterior = arguments.held("fit").posterior();
    arguments.refuse_unread();
    return laid_out({moran(model_from(inputs, id), posterior, options)});
  }
  const std::string column = arguments.required_text("column");
  const Table data = data_from(inputs, "data");
  const Graph graph = graph_from(inputs, data, id);
  arguments.refuse_unread();
  inputs.refuse_unread();
  return laid_out({moran(data, column, graph, options)});
}

}  // namespace lapwing::bridge
