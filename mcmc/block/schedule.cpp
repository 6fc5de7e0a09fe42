#include "mcmc/block/schedule.hpp"

#include <algorithm>

#include "core/parallel.hpp"
#include "mcmc/block/block.hpp"
#include "mcmc/start/starts.hpp"

namespace lapwing::mcmc {
namespace {

/// Chains that are run in batches to try out a schedule.
class Pilot {
 public:
  /// They start at a standardised point of the adaptation. `number` picks their random streams.
  Pilot(const core::Problem& problem, const Adaptation& adaptation, const FitOptions& options, View t, Index number)
      : tuning_(adaptation.tuning),
        kernel_(problem, adaptation, {}, started(problem, adaptation, options.seed, t, number)) {}

  /// Returns what was accepted.
  Acceptances run(const BlockSchedule& schedule, const Monitor& monitor) {
    kernel_.reschedule(schedule);
    for (int draws = 0; draws < tuning_.pilot_batch; draws += kernel_.size()) {
      core::checkpoint(monitor, "tuning", 0, 0);
      kernel_.step(false);
    }
    Acceptances sum;
    for (Chain& chain : kernel_.chains()) sum += std::exchange(chain.acceptances, {});
    return sum;
  }

  /// The fewest steps, from `steps` up, whose paths are accepted at that rate with θ held.
  int steps_for(double acceptance, int steps, const Monitor& monitor) {
    while (steps < tuning_.finest_steps && run({.steps = steps}, monitor)[Move::field].rate() < acceptance)
      steps += (steps + 1) / 2;
    return steps;
  }

 private:
  static std::vector<Chain> started(const core::Problem& problem, const Adaptation& adaptation, std::uint64_t seed,
                                    View t, Index number) {
    const Starts starts{.problem = problem, .adaptation = adaptation, .dispersion = 0, .about = {t.begin(), t.end()}};
    std::vector<Chain> chains;
    for (int lane = 0; lane < adaptation.lanes(); ++lane) {
      chains.push_back(
          starts.chain(0, core::Random(seed, first_spare_stream + 1 + std::uint64_t{core::wide} * number + lane)));
    }
    return chains;
  }

  const Tuning& tuning_;
  BlockKernel kernel_;
};

void tune_outer_steps(const core::Problem& problem, const Adaptation& adaptation, const FitOptions& options,
                      BlockSchedule& schedule) {
  std::vector<int> outer(2 * static_cast<std::size_t>(adaptation.coordinates.size()));
  core::parallel_for(count(outer), options.threads, [&](Index arm, int worker) {
    Vector t(adaptation.coordinates.size());
    t[arm / 2] = arm % 2 == 0 ? -BlockSchedule::reach : BlockSchedule::reach;
    Pilot pilot(problem, adaptation, options, t, 1 + arm);
    outer[arm] =
        pilot.steps_for(adaptation.tuning.outer_acceptance, schedule.steps, worker == 0 ? options.monitor : Monitor{});
  });
  schedule.outer_steps = std::move(outer);
}

void tune_moves(Pilot& pilot, Index dimension, const Tuning& tuning, const Monitor& monitor, BlockSchedule& schedule) {
  schedule.moves = 2;
  schedule.walk_scale = 2 / std::sqrt(dimension);
  Acceptance independent;
  for (int batch = 0; batch < tuning.walk_batches; ++batch) {
    Acceptances acceptances = pilot.run(schedule, monitor);
    // Stochastic approximation (Robbins and Monro 1951), on the log scale.
    const Acceptance walks = acceptances[Move::random_walk];
    if (walks.tried > 0)
      schedule.walk_scale *= std::exp(2 / std::sqrt(batch + 1) * (walks.rate() - tuning.walk_acceptance));
    if (batch >= tuning.walk_batches / 4) independent += acceptances[Move::hyperparameters];
  }
  // Enough moves that θ has nearly always changed by the end of an iteration.
  const double rate = independent.rate();
  schedule.moves = std::max(tuning.least_moves, 2 + (rate < 0.45 ? 1 : 0) + (rate < 0.25 ? 1 : 0));
  schedule.walk_share = std::clamp(0.06 / std::max(rate, 0.01), 0.1, 0.9);
}

}  // namespace

int BlockSchedule::steps_at(View t, int finest_steps) const {
  double found = steps;
  for (Index axis = 0; 2 * axis < count(outer_steps); ++axis) {
    const double ratio = 1.0 * outer_steps[2 * axis + (t[axis] > 0 ? 1 : 0)] / steps;
    found *= std::pow(ratio, std::min(std::abs(t[axis]) / reach, 2.0));
  }
  return static_cast<int>(std::lround(std::min<double>(found, finest_steps)));
}

BlockSchedule tune_block(const core::Problem& problem, const Adaptation& adaptation, const FitOptions& options) {
  const Index dimension = adaptation.coordinates.size();
  Pilot pilot(problem, adaptation, options, Vector(dimension), 0);
  BlockSchedule schedule;
  if (adaptation.sites.exact_sites() < problem.likelihood.observed) {
    schedule.steps = pilot.steps_for(adaptation.tuning.central_acceptance, 1, options.monitor);
    if (!problem.clusters) tune_outer_steps(problem, adaptation, options, schedule);
  }
  if (dimension > 0) tune_moves(pilot, dimension, adaptation.tuning, options.monitor, schedule);
  return schedule;
}

}  // namespace lapwing::mcmc
