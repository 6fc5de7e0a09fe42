#include "operations.hpp"

#include <fmt/core.h>

#include <cmath>

#include "bridge.hpp"
#include "frames.hpp"
#include "geography.hpp"
#include "held.hpp"
#include "lapwing/lapwing.hpp"
#include "of_fit.hpp"
#include "positions.hpp"
#include "settings.hpp"
#include "studies.hpp"

namespace lapwing::bridge {
namespace {

Datum run_fit(Arguments& arguments, const Monitor& monitor) {
  const Model model = model_from(arguments);
  const FitOptions options = fit_options_from(arguments, model, monitor);
  DeriveOptions derive{.monte_carlo = {.threads = options.threads, .seed = options.seed, .monitor = monitor}};
  const bool derives = arguments.has("derive");
  if (derives) {
    derive.monte_carlo = settings(arguments, derive.monte_carlo);
    check_derived(model, derive = settings(arguments, derive));
  }
  arguments.refuse_unread();
  const Posterior posterior = fit(model, options);
  return laid_out({derives ? with_derived(model, posterior, derive) : posterior});
}

Datum run_merge(Arguments& arguments, const Monitor& /*monitor*/) {
  Arguments given = arguments.group("fits");
  std::vector<Posterior> fits;
  for (const std::string& name : given.names()) fits.push_back(given.held(name).posterior());
  const MergeOptions options = settings(arguments, MergeOptions{.threads = arguments.integer("threads").value_or(0)});
  arguments.refuse_unread();
  return laid_out({merge(fits, options)});
}

const Marginal& marginal_from(Arguments& arguments) {
  const Posterior& posterior = arguments.held("fit").posterior();
  if (const auto name = arguments.text("parameter")) return posterior.parameter(*name);
  if (const auto row = arguments.natural("row")) return posterior.fitted(*row);
  const Texts level = ids_from(arguments.required("level"), "level");
  if (level.size() != 1) refuse_argument("level", "one id");
  return posterior.effect(arguments.required_text("term"), level.front());
}

Datum run_marginal(Arguments& arguments, const Monitor& /*monitor*/) {
  const Marginal& marginal = marginal_from(arguments);
  const std::string what = arguments.required_text("what");
  if (what == "summary") return Numbers{marginal.mean(), marginal.sd(), marginal.mode()};
  if (what == "hpd") {
    const double mass = arguments.number("at").value_or(NAN);
    if (!(mass > 0 && mass < 1)) refuse_argument("level", "between 0 and 1");
    const auto [low, high] = marginal.hpd(mass);
    return Numbers{low, high};
  }
  const auto function = what == "density"    ? &Marginal::density
                        : what == "cdf"      ? &Marginal::cdf
                        : what == "quantile" ? &Marginal::quantile
                                             : &Marginal::exceedance;
  Numbers values = arguments.numbers("at");
  for (double& value : values) {
    if (what == "quantile" && (value < 0 || value > 1)) refuse_argument("p", "between 0 and 1");
    if (!std::isnan(value)) value = (marginal.*function)(value);
  }
  return values;
}

Datum run_save(Arguments& arguments, const Monitor& /*monitor*/) {
  const Held& held = arguments.held("result");
  const std::string folder = arguments.required_text("folder");
  const bool report = arguments.flag("report", true);
  const auto map = map_from(arguments, held.result().record["model"]["area_column"].text());
  arguments.refuse_unread();
  write_held(held, folder, {.report = report, .map = map ? &*map : nullptr});
  return {};
}

Datum run_load(Arguments& arguments, const Monitor& /*monitor*/) {
  return laid_out(read_held(arguments.required_text("folder")));
}

Datum run_unpack(Arguments& arguments, const Monitor& /*monitor*/) {
  const auto* bytes = arguments.required("bytes").as<Bytes>();
  if (bytes == nullptr) refuse_argument("bytes", "a saved result");
  return unpack(bytes->content);
}

Datum run_positions(Arguments& arguments, const Monitor& /*monitor*/) { return examine_positions(arguments); }

/// For a host that computes with the data before the fit: the columns that are new or changed, and the names of all.
Datum run_tidy(Arguments& arguments, const Monitor& /*monitor*/) {
  const Table given = table_from(arguments.required("data"), arguments.required_text("name"));
  const Table tidy = tidy_table(given, settings(arguments, TableOptions{.must_apply = arguments.flag("must_apply")}));
  Texts names;
  Table changed;
  for (const Column& column : tidy.columns()) {
    const Column* before = given.find(names.emplace_back(column.name()));
    bool same = before != nullptr;
    for (std::size_t row = 0; same && row < tidy.rows(); ++row)
      same = column.text(row) == before->text(row / (tidy.rows() / given.rows()));
    if (!same) changed.set(column);
  }
  List all;
  all.add("names", std::move(names)).add("changed", frame_from(changed)).add("notes", tidy.notes());
  all.add("rows", Numbers{static_cast<double>(tidy.rows())});
  return all;
}

Datum run_terms(Arguments& /*arguments*/, const Monitor& /*monitor*/) { return options::latent_terms(); }

Datum run_version(Arguments& /*arguments*/, const Monitor& /*monitor*/) { return Texts{std::string(version())}; }

}  // namespace

Datum laid_out(Held held) {
  const Handle handle = std::make_shared<const Held>(std::move(held));
  const Result& result = handle->result();
  List tables;
  for (const auto& [name, table] : result.tables) tables.add(name, frame_from(table));
  List all;
  all.add("kind", Texts{result.kind})
      .add("summary", Texts{respelt(result.summary)})
      .add("warnings", respelt(result.warnings()));
  all.add("record", Value(result.record).set("format_version", format_version));
  all.add("tables", std::move(tables)).add("handle", handle);
  return all;
}

Datum run_operation(std::string_view name, Arguments& arguments, const Monitor& monitor) {
  using Operation = Datum (*)(Arguments&, const Monitor&);
  static constexpr std::pair<std::string_view, Operation> operations[] = {
      {"fit", run_fit},
      {"marginal", run_marginal},
      {"save", run_save},
      {"load", run_load},
      {"unpack", run_unpack},
      {"version", run_version},
      {"positions", run_positions},
      {"terms", run_terms},
      {"tidy", run_tidy},
      {"check", run_check},
      {"draws", run_draws},
      {"with_draws", run_with_draws},
      {"leave_out", run_leave_out},
      {"derive", run_derive},
      {"predict", run_predict},
      {"hot_spots", run_hot_spots},
      {"merge", run_merge},
      {"learn", run_learn},
      {"moran", run_moran},
      {"compare", run_compare},
      {"study", run_study},
      {"simulate", run_simulate},
  };
  for (const auto& [known, operation] : operations) {
    if (known == name) return operation(arguments, monitor);
  }
  throw InputError(fmt::format("there is no operation `{}`", name));
}

}  // namespace lapwing::bridge
