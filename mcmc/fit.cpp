#include "mcmc/fit.hpp"

#include <algorithm>

#include "core/normal.hpp"
#include "core/sparse/system.hpp"
#include "mcmc/run.hpp"

namespace lapwing::mcmc {
namespace {

/// Of the usual quantiles, from 0.1% to 99.9%, and one beyond each end for the spline to reach.
constexpr std::array knot_probits = {-3.6, -3.09, -2.58, -1.96, -1.28, -0.67, 0.0, 0.67, 1.28, 1.96, 2.58, 3.09, 3.6};

}  // namespace

core::Inference fit_mcmc(const core::Problem& problem, const FitOptions& options, const Tuning& tuning) {
  const Index draws = options.mcmc.draws;
  Run run(problem, options, tuning, draws, draws);
  if (run.advance_to((draws + 7) / 8, draws)) {
    Vector probits = {0};
    for (const double probability : options.summary.quantiles) {
      if (probability != 0.5) probits.push_back(core::probit(probability));
    }
    std::sort(probits.begin(), probits.end());
    run.measure(probits);
    run.advance_to(draws, draws);
  }
  return run.finish();
}

double affordable_draws(const core::Problem& problem, double seconds, const Tuning& tuning) {
  const double flops = core::SystemPlan(problem).analysis().flops();
  const double values = Quantities(problem).size() + problem.design.entries() / 16.0 + 100;
  return seconds / (tuning.seconds_per_flop * flops + tuning.seconds_per_quantity * values);
}

core::Inference fit_to_tolerance(const core::Problem& problem, const FitOptions& options, double tolerance,
                                 double seconds, const Tuning& tuning) {
  const auto each = [&](double draws) { return static_cast<Index>(std::clamp(draws / options.mcmc.chains, 1.0, 1e9)); };
  const Index most = std::max(each(affordable_draws(problem, seconds, tuning)), each(tuning.least_draws));
  const Index pilot = std::max(std::min(each(tuning.pilot_draws), most / 8), 1);
  Run run(problem, options, tuning, each(tuning.kept_draws), each(tuning.criteria_draws));
  run.use_control_variates();
  // The first pilot places thresholds by counting, and the others move them by their scores.
  for (int stage = 1; stage <= 3 && run.advance_to(stage * pilot, 0); ++stage) {
    run.measure({knot_probits.begin(), knot_probits.end()});
  }
  for (Index next = std::min(most, 6 * pilot), expected = 0; run.advance_to(next, expected) && next < most;) {
    const double needed = square(run.error() / tolerance);  // as a multiple of the draws so far
    if (needed <= 1) break;
    // Early errors are overstated, so it goes part of the way.
    const double growth = std::isnan(needed) ? 2 : std::clamp(std::pow(needed, 0.7), 1.1, 2.0);
    expected = static_cast<Index>(std::fmin(needed * next, most));
    next = static_cast<Index>(std::min<double>(std::ceil(growth * next), most));
  }
  return run.finish();
}

}  // namespace lapwing::mcmc
