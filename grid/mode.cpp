#include <cmath>

#include "core/marginal.hpp"
#include "core/stopwatch.hpp"
#include "grid/latent/marginals.hpp"
#include "grid/nested.hpp"

namespace lapwing::grid {

core::Inference fit_mode(const core::Problem& problem, const FitOptions& options) {
  core::Stopwatch stopwatch;
  Value stages;
  Evidence evidence(problem, Correction::none, options.threads, 4 + core::count(problem.free_hyperparameters()));
  stages.set("analysis", stopwatch.lap());

  Peak peak = find_peak(problem, evidence, options.monitor);
  evidence.release_workers();
  stages.set("mode", stopwatch.lap());

  core::Inference inference = inference_from(peak.integral);
  const Conditional& mode = evidence.at(peak.integral.points.front().id);
  const OutputPlaces places(problem, inference);
  for (Index output = 0; output < evidence.readout().outputs(); ++output) {
    const laplace::Shape shape = evidence.shape(mode, output);
    // The delta method carries the uncertainty of θ (Kass and Steffey 1989).
    double variance = core::square(shape.sd);
    for (const WeightedPoint& step : peak.steps) {
      variance += core::square((evidence.shape(evidence.at(step.id), output).mean - shape.mean) / step.weight);
    }
    const bool is_site = output < problem.sites();
    places[output] =
        core::gaussian_marginal(shape.mean, std::sqrt(variance),
                                is_site ? core::link_of(problem.likelihood.response(output)) : core::MarginalLink{});
    if (is_site) inference.mean_predictor.push_back(shape.mean);
  }
  inference.diagnostics.set("sweeps", evidence.sweeps());
  if (!mode.converged) inference.warnings.emplace_back("the search for the mode of the latent field did not converge");
  inference.stages = stages.set("marginals", stopwatch.lap());
  return inference;
}

}  // namespace lapwing::grid
