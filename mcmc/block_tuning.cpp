#include <algorithm>
#include <numbers>

#include "core/parallel.hpp"
#include "mcmc/block.hpp"
#include "mcmc/starts.hpp"

namespace lapwing::mcmc {
namespace {

constexpr int pilot_batches = 16;
constexpr int draws_per_batch = 32;
constexpr double field_acceptance = 0.85;
constexpr double walk_acceptance = 0.3;
constexpr int most_steps = 48;
/// A path of this length makes a Gaussian z independent of where it began.
constexpr double quarter_turn = std::numbers::pi / 2;

/// Splits a quarter turn into steps of about `angle` at most.
void set_path(BlockTuning& tuning, double angle) {
  tuning.steps = static_cast<int>(std::clamp(std::ceil(quarter_turn / angle - 0.2), 1.0, 1.0 * most_steps));
  tuning.angle = std::min(quarter_turn / tuning.steps, 1.25 * angle);
}

/// Makes as many moves as it takes for θ to have changed, most times, by the end of an iteration.
void set_moves(BlockTuning& tuning, double independent_acceptance) {
  const double rate = independent_acceptance;
  tuning.moves = rate > 0.6 ? 1 : rate > 0.4 ? 2 : 3;
  tuning.walk_share = rate > 0.4 ? 0.1 : rate > 0.1 ? 0.3 : 0.8;
}

/// Sums the chains' tallies of one move, and clears them.
Tally collect(Kernel& kernel, Move move) {
  Tally sum;
  for (Chain& chain : kernel.chains()) sum += std::exchange(chain.tallies[static_cast<std::size_t>(move)], {});
  return sum;
}

}  // namespace

BlockTuning tune_block(const core::Problem& problem, const Survey& survey, const FitOptions& options) {
  const Index dimension = survey.coordinates.size();
  const bool gaussian = problem.likelihood.observed == 0 || (problem.likelihood.family->is_gaussian() &&
                                                             problem.likelihood.exact == problem.likelihood.observed);
  BlockTuning tuning{.moves = std::min(dimension, 1), .walk_scale = 2 / std::sqrt(std::max(dimension, 1)), .steps = 0};
  const int lanes = survey.plan.analysis().best_lanes();
  std::vector<Chain> pilots;
  for (int k = 0; k < lanes; ++k)
    pilots.push_back(Starts{problem, survey}.chain(k, core::Random(options.seed, first_spare_stream + 1 + k)));
  BlockKernel kernel(problem, survey, tuning, std::move(pilots));

  double angle = 0.5;
  Tally independent;
  for (int batch = 0; batch < pilot_batches; ++batch) {
    if (!gaussian) set_path(tuning, angle);
    kernel.retune(tuning);
    for (int draws = 0; draws < draws_per_batch; draws += lanes) {
      core::checkpoint(options.monitor, "tuning", batch * draws_per_batch + draws, pilot_batches * draws_per_batch);
      kernel.step(batch < pilot_batches / 4);
    }
    // Stochastic approximation (Robbins and Monro 1951), on the log scale.
    const double gain = 3 / std::sqrt(batch + 2.0);
    angle *= std::exp(gain * (collect(kernel, Move::field).rate() - field_acceptance));
    angle = std::clamp(angle, 1e-3, quarter_turn);
    const Tally walks = collect(kernel, Move::random_walk);
    if (walks.tried > 0) tuning.walk_scale *= std::exp(gain * (walks.rate() - walk_acceptance));
    const Tally jumps = collect(kernel, Move::hyperparameters);
    if (batch >= pilot_batches / 4) independent += jumps;
  }
  if (!gaussian) set_path(tuning, angle);
  if (dimension > 0) set_moves(tuning, independent.rate());
  return tuning;
}

}  // namespace lapwing::mcmc
