#include "posterior/ratios.hpp"

#include <cmath>

#include "core/marginal.hpp"
#include "posterior/scale.hpp"
#include "posterior/summaries.hpp"

namespace lapwing::posterior {

void add_ratios(core::Fitted& fit, core::Index coefficients, const SummaryOptions& options, int threads) {
  if (ratio_noun(fit.result.record).empty()) return;
  const Column& names = fit.result.table("parameters")["name"];
  const Table& effects = fit.result.table("effects");
  std::vector<std::string> terms;
  std::vector<std::string> levels(coefficients);
  for (core::Index k = 0; k < coefficients; ++k) terms.push_back(names.text(k));
  const Column& own_terms = effects["term"];
  const Column& own_levels = effects["level"];
  for (std::size_t row = 0; row < effects.rows(); ++row) {
    terms.push_back(own_terms.text(row));
    levels.push_back(own_levels.text(row));
  }
  std::vector<Marginal> ratios(terms.size());
  for_each_row(ratios.size(), threads, [&](std::size_t row) {
    const Marginal& logged = row < coefficients ? fit.parameters[row] : fit.effects[row - coefficients];
    ratios[row] = through_link(logged, core::Response::exp);
    if (std::isnan(logged.sd())) ratios[row] = core::without_moments_from(ratios[row], 1);
  });
  Table table({Column::factor("name", std::move(terms)), Column::factor("level", std::move(levels))});
  add_summaries(table, ratios, options, threads);
  add_exceedance(table, "p_exceed", ratios, 1);
  fit.result.tables.emplace_back("ratios", std::move(table));
}

}  // namespace lapwing::posterior
