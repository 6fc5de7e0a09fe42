#include "posterior/doubts/doubts.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/sample.hpp"

namespace lapwing::posterior {

void add_doubts(const core::Problem& problem, const Graph& graph, core::Theta theta, core::Inference& inference,
                const DoubtThresholds& limits) {
  if (problem.prior_only || problem.likelihood.observed == 0) return;
  doubt_priors(problem, limits, inference);
  if (core::count(inference.fitted) < problem.sites()) return;
  doubt_constraints(problem, graph, theta, limits, inference);
  doubt_predictions(problem, limits, inference);
}

double unit_of_effects(const core::Likelihood& likelihood) {
  if (!likelihood.is_gaussian()) return 1;
  const double sd = std::sqrt(core::sample_variance(core::View(likelihood.y).first(likelihood.exact)));
  return sd > 0 ? sd : 1;
}

std::string row_named(const core::Problem& problem, core::Index site) {
  const std::size_t row =
      std::find(problem.site_of_row.begin(), problem.site_of_row.end(), site) - problem.site_of_row.begin();
  std::string levels;
  for (const Column& column : problem.index_columns.columns()) {
    levels += fmt::format("{}`{}` {}", levels.empty() ? " (" : ", ", column.name(), column.text(row));
  }
  return fmt::format("row {}{}{}", row + 1, levels, levels.empty() ? "" : ")");
}

}  // namespace lapwing::posterior
