#include "posterior/criteria.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/lists.hpp"
#include "posterior/units.hpp"

namespace lapwing::posterior {
namespace {

using core::Index;
using core::Likelihood;
using core::Theta;
using core::Vector;

// NaN if the engine left the terms out.
double sum_of_terms(core::View terms) {
  return terms.empty() ? core::not_a_number : std::accumulate(terms.begin(), terms.end(), 0.0);
}

double kernel_at_means(const Likelihood& likelihood, core::View predictor, Theta theta) {
  if (core::count(predictor) < likelihood.observed) return core::not_a_number;
  Vector kernel(likelihood.observed);
  likelihood.log_kernel(0, predictor.first(kernel.size()), theta, kernel);
  return sum_of_terms(kernel);
}

// The greatest log kernel with one predictor for all sites, by Newton steps that are halved when they overshoot.
double null_kernel(const Likelihood& likelihood, Theta theta, double level) {
  const Index sites = likelihood.observed;
  Vector predictor(sites);
  Vector value(sites);
  Vector slope(sites);
  Vector curvature(sites);
  double best = -core::infinity;
  double step = 0;
  for (int iteration = 0; iteration < 100; ++iteration) {
    std::fill(predictor.begin(), predictor.end(), level + step);
    likelihood.derivatives(0, predictor, theta, value, slope, curvature);
    const double found = sum_of_terms(value);
    if (!(found >= best)) {
      step /= 2;
      continue;
    }
    best = found;
    level += step;
    const double gradient = sum_of_terms(slope);
    step = gradient / std::abs(sum_of_terms(curvature));
    if (!(step * gradient > 1e-9)) break;
  }
  return best;
}

// An interval is taken to be certain under the saturated model.
double saturated_log_likelihood(const Likelihood& likelihood, Theta theta) {
  double sum = 0;
  for (Index site = 0; site < likelihood.exact; ++site) sum += likelihood.saturated(site, theta);
  return sum;
}

double percent_deviance_explained(const Likelihood& likelihood, core::View predictor, Theta theta, double kernel,
                                  double constant) {
  if (std::isnan(kernel)) return kernel;
  const double start = sum_of_terms(predictor.first(likelihood.observed)) / likelihood.observed;
  const double null = null_kernel(likelihood, theta, start);
  const double to_explain = saturated_log_likelihood(likelihood, theta) - constant - null;
  return to_explain > 1e-6 ? 100 * (kernel - null) / to_explain : core::not_a_number;
}

// Spiegelhalter and others (2002) for DIC; Gelman, Hwang and Vehtari (2014) for WAIC.
Value criteria_from(const core::Pointwise& pointwise, double at_means, double log_evidence, double explained) {
  const double mean_deviance = -2 * sum_of_terms(pointwise.mean_log_likelihood);
  const double p_dic = mean_deviance + 2 * at_means;
  const double p_waic = sum_of_terms(pointwise.variance_log_likelihood);

  Value criteria;
  criteria.set("dic", mean_deviance + p_dic).set("p_dic", p_dic);
  criteria.set("waic", -2 * (sum_of_terms(pointwise.log_mean_likelihood) - p_waic)).set("p_waic", p_waic);
  criteria.set("lmpl", sum_of_terms(pointwise.log_cpo));
  return criteria.set("log_marginal_likelihood", log_evidence).set("deviance_explained", explained);
}

Value criteria_of_sites(const Likelihood& likelihood, const core::Pointwise& pointwise, core::View predictor,
                        Theta theta, double log_evidence) {
  const double kernel = kernel_at_means(likelihood, predictor, theta);
  const double constant = likelihood.log_constant(theta);
  // Outcomes of several families have no one predictor to start from.
  const std::vector<Index>& families = likelihood.family_of_site;
  const double explained = std::ranges::adjacent_find(families, std::not_equal_to()) == families.end()
                               ? percent_deviance_explained(likelihood, predictor, theta, kernel, constant)
                               : core::not_a_number;
  return criteria_from(pointwise, kernel + constant, log_evidence, explained);
}

}  // namespace

Vector plug_in_theta(const core::Problem& problem, const core::Inference& inference) {
  Vector theta = problem.starting_theta();
  for (const Index k : problem.free_hyperparameters()) {
    if (k >= core::count(inference.hyperparameters)) continue;
    const Marginal& marginal = inference.hyperparameters[k];
    const bool has_mean = std::isfinite(marginal.mean()) && problem.hyperparameters[k].tails.at_infinity > 2;
    theta[k] = has_mean ? marginal.mean() : marginal.quantile(0.5);
  }
  return theta;
}

double pointwise_waic(const core::Pointwise& pointwise, Index site) {
  if (site >= core::count(pointwise.log_mean_likelihood) || site >= core::count(pointwise.variance_log_likelihood)) {
    return core::not_a_number;
  }
  return -2 * (pointwise.log_mean_likelihood[site] - pointwise.variance_log_likelihood[site]);
}

double pointwise_dic(const Likelihood& likelihood, const core::Inference& inference, Index site, Theta theta) {
  const Vector& mean_log_likelihood = inference.pointwise.mean_log_likelihood;
  if (site >= core::count(mean_log_likelihood) || site >= core::count(inference.mean_predictor))
    return core::not_a_number;
  double kernel = 0;
  likelihood.log_kernel(site, {&inference.mean_predictor[site], 1}, theta, {&kernel, 1});
  return 2 * (kernel + likelihood.log_constant(site, theta)) - 4 * mean_log_likelihood[site];
}

Value model_criteria(const core::Problem& problem, const core::Inference& inference, Theta theta) {
  const Likelihood& likelihood = problem.likelihood;
  const double log_evidence = problem.prior_only ? core::not_a_number : inference.log_marginal_likelihood;
  if (problem.compound) {
    const UnitScores scores(problem, inference, theta);
    return criteria_from(scores, sum_of_terms(scores.at_means), log_evidence, core::not_a_number);
  }
  if (likelihood.families() == 1)
    return criteria_of_sites(likelihood, inference.pointwise, inference.mean_predictor, theta, log_evidence);
  const std::vector<Index> sites = likelihood.response_sites();
  const auto chosen = [&](const Vector& all) {
    return all.empty() ? all : core::mapped(sites, [&](Index site) { return all[site]; });
  };
  const auto& [means, variances, log_means, log_cpo, pit] = inference.pointwise;
  return criteria_of_sites(likelihood.of_sites(sites),
                           {chosen(means), chosen(variances), chosen(log_means), chosen(log_cpo)},
                           chosen(inference.mean_predictor), theta, log_evidence);
}

}  // namespace lapwing::posterior
