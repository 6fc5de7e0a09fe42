#include "classical/estimate.hpp"

#include "core/parallel.hpp"

namespace lapwing::classical {
namespace {

struct Refit {
  Estimate estimate;
  Prediction prediction;  ///< From that estimate and the real counts.
};

Refit refit(const CarModel& model, const Estimate& truth, Method method, Factor& factor, Random random) {
  Vector field(model.areas());
  if (truth.variance > 0) {
    if (!model.factor(factor, truth.variance, truth.gamma, {})) return {};
    field = model.draw_field(factor, truth.variance, truth.gamma, random);
  }
  const Vector trend = model.trend(truth.beta);
  Vector counts = model.counts;
  for (Index i = 0; i < model.areas(); ++i) {
    if (!std::isnan(counts[i])) counts[i] = random.poisson(std::exp(model.log_expected[i] + trend[i] + field[i]));
  }
  const Estimate estimate = estimate_by(method, model, counts, factor);
  if (!estimate.converged || !estimate.is_finite()) return {};
  return {estimate, predict(model, estimate, factor)};
}

void add_squared_changes(Vector& sums, View values, View from) {
  for (Index i = 0; i < count(values); ++i) sums[i] += square(values[i] - from[i]);
}

}  // namespace

Estimate estimate_by(Method method, const CarModel& model, View counts, Factor& factor, const Monitor& monitor) {
  return method == Method::yasui_lele ? yasui_lele(model, counts) : clayton_kaldor(model, counts, factor, monitor);
}

Bootstrap parametric_bootstrap(const CarModel& model, const Estimate& estimate, const Prediction& prediction,
                               const FitOptions& options) {
  Estimate truth = estimate;
  if (truth.gamma_on_boundary() && !model.fixed_gamma)
    truth.gamma = std::copysign(model.tuning.bootstrap_gamma, truth.gamma);
  const int workers = worker_count(options.threads);
  std::vector<std::optional<Factor>> factors(workers);
  Bootstrap bootstrap{.risk_changes = Vector(model.areas()), .effect_changes = Vector(model.areas())};
  const int per_round = model.tuning.replicates_per_worker * workers;
  // A round at a time, so that memory is bounded and the sums are taken in order.
  for (Index first = 0; first < options.bootstrap; first += per_round) {
    std::vector<Refit> round(std::min(per_round, options.bootstrap - first));
    parallel_for(count(round), options.threads, [&](Index k, int worker) {
      if (worker == 0) checkpoint(options.monitor, "bootstrap", first + k, options.bootstrap);
      std::optional<Factor>& factor = factors[worker];
      if (!factor) factor.emplace(model.analysis, 1);
      round[k] = refit(model, truth, options.method, *factor, Random(options.seed, first + k));
    });
    for (const Refit& each : round) {
      if (!each.estimate.converged) continue;
      bootstrap.estimates.push_back(each.estimate);
      add_squared_changes(bootstrap.risk_changes, each.prediction.log_risks, prediction.log_risks);
      add_squared_changes(bootstrap.effect_changes, each.prediction.effects, prediction.effects);
    }
  }
  const double kept = bootstrap.estimates.size() > 1 ? count(bootstrap.estimates) : not_a_number;
  for (Vector* sums : {&bootstrap.risk_changes, &bootstrap.effect_changes}) {
    for (double& sum : *sums) sum /= kept;
  }
  return bootstrap;
}

}  // namespace lapwing::classical
