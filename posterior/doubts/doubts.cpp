#include "posterior/doubts/doubts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/sample.hpp"

namespace lapwing::posterior {

namespace {

/// A log or identity link lets a predictor go where no mean can follow.
void doubt_links(const core::Problem& problem, core::Inference& inference) {
  const core::Likelihood& likelihood = problem.likelihood;
  for (core::Index site = 0; site < problem.sites(); ++site) {
    const core::Support support = likelihood.support(site);
    const core::Response response = likelihood.response(site);
    const bool is_share = support == core::Support::successes || support == core::Support::proportion;
    const bool can_fall =
        response == core::Response::identity && support != core::Support::real && support != core::Support::none;
    const bool can_rise = is_share && (response == core::Response::identity || response == core::Response::exp);
    if (!can_fall && !can_rise) continue;
    const Marginal& fitted = inference.fitted[site];
    const double offset = likelihood.offset[site];
    const double top = response == core::Response::exp ? std::exp(-offset) : 1 - offset;
    const double outside = (can_fall ? fitted.cdf(-offset) : 0) + (can_rise ? fitted.exceedance(top) : 0);
    if (!(outside > 0.001)) continue;
    inference.warnings.push_back(fmt::format(
        "under this link the mean of {} leaves its range with probability {:.2g}, and the model holds it at the edge; "
        "the family's own link has no such edge",
        row_named(problem, site), outside));
    return;
  }
}

}  // namespace

void add_doubts(const core::Problem& problem, const Graph& graph, core::Theta theta, core::Inference& inference,
                const DoubtThresholds& limits) {
  if (problem.prior_only || problem.likelihood.observed == 0) return;
  doubt_priors(problem, limits, inference);
  if (core::count(inference.fitted) < problem.sites()) return;
  doubt_constraints(problem, graph, theta, limits, inference);
  doubt_links(problem, inference);
  // Its yardstick is the range of the responses, which sites of several kinds do not share.
  if (problem.likelihood.families() == 1 && !problem.compound && !problem.survival)
    doubt_predictions(problem, limits, inference);
}

double unit_of_effects(const core::Likelihood& likelihood) {
  core::Vector responses;
  for (core::Index site = 0; site < likelihood.exact; ++site) {
    if (likelihood.response(site) != core::Response::identity) return 1;
    if (likelihood.support(site) != core::Support::none)
      responses.push_back(likelihood.y[site] / likelihood.exposure(site));
  }
  const double sd = std::sqrt(core::sample_variance(responses));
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
