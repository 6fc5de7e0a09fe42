#include "classical/fit.hpp"

#include "classical/estimate.hpp"
#include "core/marginal.hpp"
#include "core/normal.hpp"
#include "core/sample.hpp"
#include "core/stopwatch.hpp"

namespace lapwing::classical {
namespace {

using Statistic = std::function<double(const Estimate&)>;

constexpr MarginalLink positive_link{.kind = MarginalLink::Kind::exp};

/// Normal on the link's scale, with sd `spread` there. Without a spread it has no quantiles.
Marginal estimated(double estimate, double standard_error, double spread, MarginalLink link = {}) {
  const double centre = unapply(link, estimate);
  std::vector<Knot> knots;
  if (spread > 0 && std::isfinite(spread + centre)) {
    knots = MarginalAccess::knots(gaussian_marginal(centre, spread, link));
  }
  return MarginalAccess::make(std::move(knots), link, estimate, standard_error);
}

double sample_sd(View values) { return std::sqrt(sample_variance(values)); }

/// Replicates on a boundary are infinitely far out on the link's scale, so the spread there is taken from the
/// quartiles, or from the one of them that is inside.
double spread_on_link(Vector values, MarginalLink link) {
  if (values.size() < 2) return not_a_number;
  std::ranges::sort(values);
  const auto quantile = [&](double p) { return unapply(link, sorted_quantile(values, p)); };
  const double lower = quantile(0.5) - quantile(0.25);
  const double upper = quantile(0.75) - quantile(0.5);
  return (std::isfinite(lower + upper) ? (lower + upper) / 2 : std::fmin(lower, upper)) / probit(0.75);
}

Marginal bounded_parameter(const Estimate& estimate, const Bootstrap& bootstrap, MarginalLink link,
                           const Statistic& statistic) {
  const double value = statistic(estimate);
  if (!std::isfinite(unapply(link, value))) return estimated(value, not_a_number, not_a_number);
  const Vector values = mapped(bootstrap.estimates, statistic);
  return estimated(value, sample_sd(values), spread_on_link(values, link), link);
}

double reported_gamma(const Estimate& estimate) {
  return estimate.gamma_on_boundary() ? std::copysign(1.0, estimate.gamma) : estimate.gamma;
}

/// Each row of a map of the problem's x that reads only the coefficients, which begin at `start`.
std::vector<Marginal> linear_functions(const SparseMatrix& map, Index start, const Estimate& estimate,
                                       const Bootstrap& bootstrap) {
  std::vector<Marginal> marginals;
  for (Index row = 0; row < map.rows(); ++row) {
    const Statistic function = [&](const Estimate& each) {
      double sum = 0;
      for (Index e = map.start[row]; e < map.start[row + 1]; ++e)
        sum += map.value[e] * each.beta[map.column[e] - start];
      return sum;
    };
    const double error = sample_sd(mapped(bootstrap.estimates, function));
    marginals.push_back(estimated(function(estimate), error, error));
  }
  return marginals;
}

void add_parameters(const Problem& problem, const Estimate& estimate, const Bootstrap& bootstrap,
                    Inference& inference) {
  const Index start = problem.blocks.back().start;
  inference.coefficients = linear_functions(problem.coefficients, start, estimate, bootstrap);
  for (const Curve& curve : problem.curves) {
    inference.curves.push_back(linear_functions(curve.map, start, estimate, bootstrap));
  }
  const auto variance_to = [&](double power) {
    return bounded_parameter(estimate, bootstrap, positive_link,
                             [=](const Estimate& each) { return std::pow(each.variance, power); });
  };
  const Marginal gamma = bounded_parameter(estimate, bootstrap, link_onto(-1, 1), reported_gamma);
  inference.hyperparameters = {variance_to(0.5), estimate.variance > 0 ? gamma : Marginal()};
  const Hyperparameter& sd = problem.hyperparameters.front();
  if (!sd.fixed) inference.others = {{sd.name_of(2), variance_to(1)}, {sd.name_of(-2), variance_to(-1)}};
}

void add_areas(const CarModel& model, const Prediction& prediction, View variances, const Bootstrap& bootstrap,
               Inference& inference) {
  for (const Index area : model.area_of_site) {
    const double risk = std::exp(prediction.log_risks[area]);
    const double error = std::sqrt(variances[area] + bootstrap.risk_changes[area]);
    inference.fitted.push_back(estimated(risk, risk * error, error, positive_link));
    inference.mean_predictor.push_back(prediction.log_risks[area]);
  }
  std::vector<Marginal>& effects = inference.effects.emplace_back();
  for (Index area = 0; area < model.areas(); ++area) {
    const double error = std::sqrt(variances[area] + bootstrap.effect_changes[area]);
    effects.push_back(estimated(prediction.effects[area], error, error));
  }
}

void diagnose_estimate(const Problem& problem, const Estimate& estimate, const Tuning& tuning, Inference& inference) {
  const std::string& sd = problem.hyperparameters[0].name;
  const Hyperparameter& gamma = problem.hyperparameters[1];
  const bool gamma_on_boundary = estimate.gamma_on_boundary() && !gamma.fixed && estimate.variance > 0;
  inference.diagnostics.set("converged", estimate.converged).set("iterations", estimate.iterations);
  inference.diagnostics.set("on_boundary", estimate.variance == 0 || gamma_on_boundary);
  if (!estimate.converged) {
    inference.warnings.push_back(fmt::format(
        "the estimator had not converged after {} iterations; these are its last values, without standard errors",
        estimate.iterations));
  }
  if (estimate.variance == 0) {
    inference.warnings.push_back(
        fmt::format("the estimate of `{}` is on its boundary, 0: the counts vary no more than Poisson counts do, and "
                    "say nothing of `{}`",
                    sd, gamma.name));
  }
  if (gamma_on_boundary) {
    inference.warnings.push_back(
        fmt::format("the estimate of `{}` is on its boundary, {}{}; any standard errors are those at {}", gamma.name,
                    reported_gamma(estimate), estimate.gamma > 0 ? ", where an intercept is not identified" : "",
                    std::copysign(tuning.bootstrap_gamma, estimate.gamma)));
  }
}

void diagnose_bootstrap(const Bootstrap& bootstrap, int replicates, const Tuning& tuning, Inference& inference) {
  const int failures = replicates - count(bootstrap.estimates);
  inference.diagnostics.set("bootstrap_failures", failures);
  inference.diagnostics.set("bootstrap_on_boundary",
                            std::ranges::count_if(bootstrap.estimates, &Estimate::on_boundary));
  if (failures > replicates / tuning.replicates_per_failure) {
    inference.warnings.push_back(fmt::format(
        "{} of {} bootstrap replicates did not converge and were left out, so the standard errors may be too small",
        failures, replicates));
  }
}

}  // namespace

Inference fit_classical(const Problem& problem, const FitOptions& options, const Tuning& tuning) {
  if (options.bootstrap == 1) throw InputError("`bootstrap` is 1; a standard error needs at least 2, and 0 gives none");
  Stopwatch watch;
  CarModel model = car_model_of(problem, options.method);
  model.tuning = tuning;
  Factor factor(model.analysis, 1);
  const Estimate estimate = estimate_by(options.method, model, model.counts, factor, options.monitor);
  if (!estimate.is_finite() || estimate.beta.size() != model.design.size()) {
    throw ComputationError(
        fmt::format("the method `{}` found no finite estimate; use the method `nested`", name_of(options.method)));
  }
  const Prediction prediction = predict(model, estimate, factor);
  const Vector variances = prediction_variances(model, estimate, factor);
  Inference inference;
  inference.stages.set("estimate", watch.lap());

  FitOptions resampling = options;
  if (!estimate.converged) resampling.bootstrap = 0;
  const Bootstrap bootstrap = parametric_bootstrap(model, estimate, prediction, resampling);
  inference.stages.set("bootstrap", watch.lap());

  add_parameters(problem, estimate, bootstrap, inference);
  add_areas(model, prediction, variances, bootstrap, inference);
  diagnose_estimate(problem, estimate, tuning, inference);
  diagnose_bootstrap(bootstrap, resampling.bootstrap, tuning, inference);
  inference.method.set("bootstrap", options.bootstrap).set("seed", options.seed);
  inference.notes.emplace_back(
      "this method uses no priors: `mean` is its estimate, and `sd` the bootstrap standard error");
  return inference;
}

}  // namespace lapwing::classical
