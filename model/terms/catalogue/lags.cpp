#include "formula/sums.hpp"
#include "model/terms/temporal.hpp"

namespace lapwing::model {

/// A distributed lag Σ βₗ xₗ, whose coefficients follow a random walk over the lags (Shiller 1973).
void build_lags(TermContext& context) {
  const std::vector<std::string>& covariates = context.call().arguments;
  const Index size = count(covariates);
  const Index order = whole_option(context, "order", 1, 2, 1);
  if (size < order + 2) {
    refuse(context, fmt::format("it takes a covariate at {} or more lags, the shortest first, as in `lags(x0, x1, x2, "
                                "x3)`; enter fewer as covariates",
                                order + 2));
  }
  Layout lags{.kind = "time"};
  for (Index lag = 0; lag < size; ++lag) {
    if (position_of(covariates, covariates[lag]) < lag)
      refuse(context, fmt::format("`{}` is given twice", covariates[lag]));
    lags.levels.labels.push_back(std::to_string(lag));
    lags.levels.positions.push_back(lag);
  }
  Term& term = context.problem().terms.back();
  term.axes.push_back({.labels = lags.levels.labels});
  term.weights = covariates;

  // A coefficient is on the scale of the response over that of its covariate, and so is its default prior.
  const std::vector<Vector> values = mapped(covariates, [&](const std::string& text) { return context.numbers(text); });
  const double spread = spread_of(values[0]).sd;
  if (!(spread > 0)) refuse(context, fmt::format("`{}` is the same in every row", covariates[0]));
  const std::string prior = fmt::format("pc({:.3g}, 0.01)", context.response_scale() / spread);
  const Index sd = add_sd(context, "sd", {.default_prior = prior});
  Block block = with_sd(structured_block(random_walk(context, lags, order).structure()), sd);
  block.name = context.prefix();
  const Index start = context.add_block(std::move(block));
  for (Index lag = 0; lag < size; ++lag) {
    for (Index row = 0; row < count(values[lag]); ++row) context.load(row, start + lag, values[lag][row]);
  }
  add_effect(context, context.prefix(), lags, shifted(SparseMatrix::identity(size), start));
  add_effect(context, context.prefix() + ".total", {"group", {{"all"}}}, shifted(overall_sum(size), start));
}

}  // namespace lapwing::model
