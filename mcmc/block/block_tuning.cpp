#include "mcmc/block/block_tuning.hpp"

#include <algorithm>

#include "core/parallel.hpp"
#include "mcmc/block/block.hpp"
#include "mcmc/start/starts.hpp"

namespace lapwing::mcmc {
namespace {

constexpr int draws_per_batch = 32;
constexpr int walk_batches = 8;
constexpr double central_acceptance = 0.8;  // of the Hamiltonian path
constexpr double outer_acceptance = 0.6;
constexpr double walk_acceptance = 0.3;
constexpr int finest_steps = 1000;

/// Chains that are run in batches to try out a tuning.
class Pilot {
 public:
  /// They start at a standardised point of the survey. `number` picks their random streams.
  Pilot(const core::Problem& problem, const Survey& survey, const FitOptions& options, View t, Index number)
      : kernel_(problem, survey, {}, started(problem, survey, options.seed, t, number)) {}

  /// Returns what was accepted.
  Tallies run(const BlockTuning& tuning, const Monitor& monitor) {
    kernel_.retune(tuning);
    for (int draws = 0; draws < draws_per_batch; draws += kernel_.size()) {
      core::checkpoint(monitor, "tuning", 0, 0);
      kernel_.step(false);
    }
    Tallies sum;
    for (Chain& chain : kernel_.chains()) sum += std::exchange(chain.tallies, {});
    return sum;
  }

  /// The fewest steps, from `steps` up, whose paths are accepted at that rate with θ held.
  int steps_for(double acceptance, int steps, const Monitor& monitor) {
    while (steps < finest_steps && run({.steps = steps}, monitor)[Move::field].rate() < acceptance)
      steps += (steps + 1) / 2;
    return steps;
  }

 private:
  static std::vector<Chain> started(const core::Problem& problem, const Survey& survey, std::uint64_t seed, View t,
                                    Index number) {
    const Starts starts{.problem = problem, .survey = survey, .dispersion = 0, .about = {t.begin(), t.end()}};
    std::vector<Chain> chains;
    for (int lane = 0; lane < survey.plan.analysis().best_lanes(); ++lane) {
      chains.push_back(
          starts.chain(0, core::Random(seed, first_spare_stream + 1 + std::uint64_t{core::wide} * number + lane)));
    }
    return chains;
  }

  BlockKernel kernel_;
};

void tune_outer_steps(const core::Problem& problem, const Survey& survey, const FitOptions& options,
                      BlockTuning& tuning) {
  std::vector<int> outer(2 * static_cast<std::size_t>(survey.coordinates.size()));
  core::parallel_for(count(outer), options.threads, [&](Index arm, int worker) {
    Vector t(survey.coordinates.size());
    t[arm / 2] = arm % 2 == 0 ? -BlockTuning::reach : BlockTuning::reach;
    Pilot pilot(problem, survey, options, t, 1 + arm);
    outer[arm] = pilot.steps_for(outer_acceptance, tuning.steps, worker == 0 ? options.monitor : Monitor{});
  });
  tuning.outer_steps = std::move(outer);
}

void tune_moves(Pilot& pilot, Index dimension, const Monitor& monitor, BlockTuning& tuning) {
  tuning.moves = 2;
  tuning.walk_scale = 2 / std::sqrt(dimension);
  Tally independent;
  for (int batch = 0; batch < walk_batches; ++batch) {
    Tallies tallies = pilot.run(tuning, monitor);
    // Stochastic approximation (Robbins and Monro 1951), on the log scale.
    const Tally walks = tallies[Move::random_walk];
    if (walks.tried > 0) tuning.walk_scale *= std::exp(2 / std::sqrt(batch + 1) * (walks.rate() - walk_acceptance));
    if (batch >= walk_batches / 4) independent += tallies[Move::hyperparameters];
  }
  // Enough moves that θ has nearly always changed by the end of an iteration.
  const double rate = independent.rate();
  tuning.moves = 2 + (rate < 0.6 ? 1 : 0) + (rate < 0.3 ? 1 : 0);
  tuning.walk_share = std::clamp(0.1 / std::max(rate, 0.01), 0.15, 0.9);
}

}  // namespace

int BlockTuning::steps_at(View t) const {
  double found = steps;
  for (Index axis = 0; 2 * axis < count(outer_steps); ++axis) {
    const double ratio = 1.0 * outer_steps[2 * axis + (t[axis] > 0 ? 1 : 0)] / steps;
    found *= std::pow(ratio, std::min(std::abs(t[axis]) / reach, 2.0));
  }
  return static_cast<int>(std::lround(std::min<double>(found, finest_steps)));
}

BlockTuning tune_block(const core::Problem& problem, const Survey& survey, const FitOptions& options) {
  const Index dimension = survey.coordinates.size();
  Pilot pilot(problem, survey, options, Vector(dimension), 0);
  BlockTuning tuning;
  if (survey.sites.exact_sites() < problem.likelihood.observed) {
    tuning.steps = pilot.steps_for(central_acceptance, 1, options.monitor);
    if (!problem.clusters) tune_outer_steps(problem, survey, options, tuning);
  }
  if (dimension > 0) tune_moves(pilot, dimension, options.monitor, tuning);
  return tuning;
}

}  // namespace lapwing::mcmc
