#include "cli/deriving.hpp"

#include <fmt/core.h>
#include <algorithm>
#include "lapwing/error.hpp"
#include "lapwing/read.hpp"

namespace lapwing::cli {

OptionGroup derive_options() {
  const OptionGroup group = shown<DeriveOptions>();
  return {group.title, shown<MonteCarloOptions>(group.options).options};
}

OptionGroup prediction_options() {
  return {"Predictions and hot spots",
          shown<HotSpotOptions>(
              {{"--predict", "FILE", "writes new_rows.csv for these rows, and scores those with a response"},
               {"--hot-spots", "", "the rows above --exceed, allowing for the many comparisons"}})
              .options};
}

DeriveOptions derive_settings(const Arguments& arguments, const FitOptions& options) {
  if (options.method != Method::nested && options.method != Method::mcmc) {
    for (const OptionGroup& group : {derive_options(), prediction_options()}) {
      arguments.forbid(group, fmt::format("with `--method {}`", name_of(options.method)));
    }
  }
  const MonteCarloOptions like_fit{.threads = options.threads, .seed = options.seed, .monitor = options.monitor};
  if (!arguments.has("--derive") && !arguments.has("--predict") && !arguments.has("--hot-spots")) {
    arguments.forbid({"--mc-draws"}, "without `--derive`, `--predict` or `--hot-spots`");
  }
  return settings(arguments, DeriveOptions{.monte_carlo = settings(arguments, like_fit)});
}

Deriving::Deriving(const Arguments& arguments, const Model& model, const FitOptions& options,
                   const std::optional<Map>& map)
    : model_(model), derive_(derive_settings(arguments, options)) {
  if (map) derive_.map = &*map;
  if (const auto file = arguments.text("--predict")) {
    TableOptions like_data = settings<TableOptions>(arguments);
    like_data.sheet = like_data.wide = {};
    like_data.delimiter = 0;
    like_data.must_apply = false;
    derive_.new_rows = read_table(*file, like_data);
    check_new_rows(model, derive_.new_rows);
  }
  if (arguments.has("--derive")) {
    check_derived(model, derive_);
  } else {
    arguments.forbid({"--hot-spots-of"}, "without `--derive`");
    for (const auto& [name, attachment] : model.options().with) {
      if (options::names(model.formula(), name)) continue;
      throw InputError(fmt::format("`--with {}` has no effect, as no term or `--derive` names it; leave it out", name));
    }
  }
  if (arguments.has("--hot-spots") || arguments.has("--hot-spots-of")) {
    hot_spots_ = settings(arguments, HotSpotOptions{.monte_carlo = derive_.monte_carlo});
    const std::string& of = hot_spots_->of;
    const auto names_it = [&](const std::string& text) { return split_list(text, '=').front() == of; };
    if (!of.empty() && std::ranges::none_of(derive_.quantities, names_it)) {
      throw InputError(fmt::format("`--hot-spots-of` names `{}`, which no `--derive` defines", of));
    }
  } else {
    arguments.forbid(shown<HotSpotOptions>(), "without `--hot-spots`");
  }
}

Posterior Deriving::added_to(Posterior posterior) const {
  if (!derive_.quantities.empty()) posterior = with_derived(model_, posterior, derive_);
  if (derive_.new_rows.rows() > 0) posterior = with_new_rows(model_, posterior, derive_.new_rows, derive_.monte_carlo);
  return hot_spots_ ? with_hot_spots(model_, posterior, *hot_spots_) : posterior;
}

}  // namespace lapwing::cli
