#include "posterior/fitted_table.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "core/marginal.hpp"
#include "posterior/criteria.hpp"
#include "posterior/summaries.hpp"

namespace lapwing::posterior {
namespace {

using core::Index;
using core::not_a_number;
using core::Response;

struct RowStatistics {
  double p_exceed = not_a_number;
  double count = not_a_number;
  double residual = not_a_number;
  double pearson = not_a_number;
  double deviance = not_a_number;
  double observed = not_a_number;
  double expected = not_a_number;
  double log_cpo = not_a_number;
  double pit = not_a_number;
  double waic = not_a_number;
  double dic = not_a_number;
};

constexpr std::array<std::pair<const char*, double RowStatistics::*>, 11> statistic_columns = {{
    {"p_exceed", &RowStatistics::p_exceed},
    {"count", &RowStatistics::count},
    {"residual", &RowStatistics::residual},
    {"residual_pearson", &RowStatistics::pearson},
    {"residual_deviance", &RowStatistics::deviance},
    {"observed", &RowStatistics::observed},
    {"expected", &RowStatistics::expected},
    {"log_cpo", &RowStatistics::log_cpo},
    {"pit", &RowStatistics::pit},
    {"waic", &RowStatistics::waic},
    {"dic", &RowStatistics::dic},
}};

// The predictor, offset included, at which the inverse link equals its posterior mean.
double predictor_of_mean(const Marginal& fitted, Response response, double offset) {
  const core::MarginalLink link = core::link_of(response);
  if (response != Response::logistic || offset == 0) return core::unapply(link, fitted.mean()) + offset;
  // An offset does not pass through the logistic function: integrate over probits by the trapezium rule.
  double sum = 0;
  double mass = 0;
  for (int step = -20; step <= 20; ++step) {
    const double weight = std::exp(-core::square(step / 4.0) / 2);
    sum += weight * core::apply(link, core::argument_at(fitted, step / 4.0) + offset);
    mass += weight;
  }
  return core::unapply(link, sum / mass);
}

void add_residuals(RowStatistics& row, const core::Likelihood& likelihood, Index site, double eta, core::Theta theta) {
  const double predictor = eta - likelihood.offset[site];
  double kernel = 0;
  likelihood.log_kernel(site, {&predictor, 1}, theta, {&kernel, 1});
  const double shortfall = likelihood.saturated(site, theta) - kernel - likelihood.log_constant(site, theta);
  row.residual = likelihood.y[site] - row.count;
  row.pearson = row.residual / std::sqrt(likelihood.variance(site, eta, theta));
  row.deviance = std::copysign(std::sqrt(2 * std::max(shortfall, 0.0)), row.residual);
}

RowStatistics statistics_of(const core::Likelihood& likelihood, const core::Inference& inference, Index site,
                            const Marginal& fitted, core::Theta theta, double threshold) {
  const core::Pointwise& pointwise = inference.pointwise;
  const Response response = likelihood.response(site);
  const double offset = likelihood.offset[site];
  const double eta = predictor_of_mean(fitted, response, offset);
  RowStatistics row{.p_exceed = fitted.exceedance(threshold)};
  if (!std::isnan(eta)) row.count = likelihood.mean(site, eta, theta);
  if (site < likelihood.exact && std::isfinite(eta)) add_residuals(row, likelihood, site, eta, theta);
  if (site < likelihood.exact || site >= likelihood.observed) row.observed = likelihood.y[site];
  if (response != Response::identity) row.expected = exposure_of(likelihood, site);
  if (site < core::count(pointwise.log_cpo)) row.log_cpo = pointwise.log_cpo[site];
  if (site < core::count(pointwise.pit)) row.pit = pointwise.pit[site];
  row.waic = pointwise_waic(pointwise, site);
  row.dic = pointwise_dic(likelihood, inference, site, theta);
  return row;
}

}  // namespace

Table fitted_table(const core::Problem& problem, std::span<const Marginal> fitted, const core::Inference& inference,
                   core::Theta theta, const Scale& scale, const FitOptions& options) {
  std::vector<core::Vector> statistics(statistic_columns.size(), core::Vector(fitted.size(), not_a_number));
  for_each_row(fitted.size(), options.threads, [&](std::size_t row) {
    const Index site = problem.site_of_row[row];
    if (site < 0) return;
    const RowStatistics found =
        statistics_of(problem.likelihood, inference, site, fitted[row], theta, scale.threshold / scale.per);
    for (std::size_t k = 0; k < statistics.size(); ++k) statistics[k][row] = found.*statistic_columns[k].second;
  });
  Table results;
  add_summaries(results, fitted, options.summary, options.threads);
  for (std::size_t k = 0; scale.per != 1 && k < results.columns().size(); ++k)
    results.set(multiplied(results.columns()[k], scale.per));
  for (std::size_t k = 0; k < statistics.size(); ++k)
    results.set({statistic_columns[k].first, std::move(statistics[k])});
  // So that `count` is still the product of the two.
  if (scale.per != 1) results.set(multiplied(results["expected"], 1 / scale.per));

  core::Vector numbers(fitted.size());
  std::iota(numbers.begin(), numbers.end(), 1);
  return side_by_side(problem.index_columns, results, Table({Column("row", std::move(numbers))}));
}

}  // namespace lapwing::posterior
