#include "grid/nested.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/stopwatch.hpp"
#include "core/text.hpp"
#include "grid/latent/marginals.hpp"
#include "lapwing/error.hpp"

namespace lapwing::grid {
namespace {

/// A skewness γ moves the 0.1% quantile by γ (3.09² − 1) / 6 probit units.
constexpr double tail_shift_of_skew = 1.42;
/// The error that the fit promises to stay within, or else to warn, in probit units.
constexpr double promised_error = 0.03;

/// Gives each point's weight to its twin, if it has one.
std::vector<WeightedPoint> without_twins(const Evidence& evidence, std::span<const WeightedPoint> points) {
  std::vector<WeightedPoint> merged;
  for (const WeightedPoint& point : points) {
    const Index id = evidence.at(point.id).twin < 0 ? point.id : evidence.at(point.id).twin;
    if (evidence.at(id).outputs.empty()) throw ComputationError("the latent field could not be fitted near the mode");
    const auto found = std::find_if(merged.begin(), merged.end(), [&](const auto& each) { return each.id == id; });
    (found != merged.end() ? *found : merged.emplace_back(WeightedPoint{id, evidence.at(id).theta})).weight +=
        point.weight;
  }
  std::stable_sort(merged.begin(), merged.end(), [](const auto& a, const auto& b) { return a.weight > b.weight; });
  return merged;
}

/// Unlike a fitted value, an effect has only its four moments to go by, however skewed it is.
void note_rough_effects(const Evidence& evidence, const WeightedPoint& heaviest, core::Inference& inference) {
  Index rough = 0;
  for (Index output = evidence.problem().sites(); output < evidence.readout().first_coefficient(); ++output) {
    rough += std::abs(evidence.shape(evidence.at(heaviest.id), output).skewness) > 0.5 ? 1 : 0;
  }
  if (rough == 0) return;
  inference.notes.push_back(
      fmt::format("{} of the effects are very skewed, so their quantiles beyond 1% and 99% are rough; fitted values "
                  "are not affected",
                  rough));
}

/// Says how far the Gaussian approximation and its corrections can be trusted.
void judge(const Evidence& evidence, std::span<const WeightedPoint> points, const FarField& far_field,
           core::Inference& inference) {
  const core::Problem& problem = evidence.problem();
  double unconverged = 0;
  for (const WeightedPoint& point : points) unconverged += evidence.at(point.id).converged ? 0 : point.weight;
  inference.diagnostics.set("sweeps", evidence.sweeps()).set("unconverged_mass", unconverged);
  if (unconverged > 1e-4) {
    inference.warnings.push_back(
        fmt::format("the approximation of the latent field did not converge at points that hold {:.2g}% of the "
                    "posterior; run `lapwing check`, or use `--method mcmc`",
                    100 * unconverged));
  }
  if (!evidence.has_skew()) {
    if (problem.likelihood.is_quadratic()) return;
    inference.warnings.emplace_back("with `--correction none` the marginals lack their skew, and tails may be wrong");
    return;
  }

  note_rough_effects(evidence, points.front(), inference);

  // The corrections are of second order in the skewness γ. Against exact posteriors, what they leave is about γ³/10
  // for skew along a coefficient, and 0.6 γ³ for the joint skewness, which spans all directions.
  std::vector<std::string> skewed;
  double error = std::max(tail_shift_of_skew * far_field.error(), 0.6 * std::pow(far_field.joint_skewness(), 3));
  for (Index k = 0; k < problem.coefficients.rows(); ++k) {
    double own_error = 0;
    for (const WeightedPoint& point : points) {
      const double skewness =
          evidence.shape(evidence.at(point.id), evidence.readout().first_coefficient() + k).skewness;
      own_error += point.weight * std::pow(std::abs(skewness), 3) / 10;
    }
    if (own_error > promised_error) skewed.push_back(problem.coefficient_names[k]);
    error = std::max(error, own_error);
  }
  inference.diagnostics.set("distant_skew", far_field.method()).set("skew_error", error);
  if (!skewed.empty()) {
    inference.warnings.push_back(
        fmt::format("the data say so little about {} that the posterior is very skewed, and its far tails may be "
                    "wrong; run `lapwing check`, or use `--method mcmc`",
                    core::listed(skewed)));
  } else if (error > promised_error) {
    inference.warnings.push_back(
        fmt::format("the posterior is so skewed, as happens with few events, that its far tails may be out by {:.1g} "
                    "standard deviations; run `lapwing check`, or use `--method mcmc`",
                    error));
  }
}

}  // namespace

core::Inference fit_nested(const core::Problem& problem, const FitOptions& options, const Tuning& tuning) {
  core::Stopwatch stopwatch;
  Value stages;
  const int usual_points = 1 + 10 * core::count(problem.free_hyperparameters());
  Evidence evidence(problem, options.correction, options.threads, usual_points, tuning);
  const bool is_vast = evidence.readout().outputs() > tuning.most_outputs_unshared;
  if (is_vast) evidence.share_records();
  stages.set("analysis", stopwatch.lap());

  Integral integral = integrate(problem, evidence, options.grid, options.monitor, tuning);
  if (is_vast) integral.points = without_twins(evidence, integral.points);
  stages.set("grid", stopwatch.lap());

  const FarField far_field(evidence, integral.points);
  evidence.release_workers();
  stages.set("skew", stopwatch.lap());

  core::Inference inference = inference_from(integral);
  mix_marginals(evidence, integral.points, far_field, options, inference);
  judge(evidence, integral.points, far_field, inference);
  inference.stages = stages.set("marginals", stopwatch.lap());
  return inference;
}

}  // namespace lapwing::grid
