#include "validate/check/sequential_test.hpp"

#include <algorithm>

#include "core/memory.hpp"
#include "core/stopwatch.hpp"
#include "lapwing/error.hpp"
#include "mcmc/chains.hpp"
#include "validate/check/scorer.hpp"

namespace lapwing::validate {
namespace {

bool is_final(const InterimAnalysis& interim, const Tuning& tuning) {
  if (interim.verdict != Verdict::agree) return interim.verdict == Verdict::disagree;
  return interim.independent >= tuning.draws_for_tails * (interim.suspect.hypothesis < 0 ? 1 : tuning.patience);
}

/// Chains whose draws are scored as they come, and kept at a stride that doubles whenever there is no more room.
class ScoredChains {
 public:
  ScoredChains(const core::Problem& problem, const Hypotheses& hypotheses, const FitOptions& options,
               const Tuning& tuning)
      : tuning_(tuning),
        draws_(problem, options.mcmc.chains, tuning_.kept_per_chain, options.mcmc.keep_field),
        chains_(problem, options, tuning.sampler),
        scorer_(problem, hypotheses, chains_.size()),
        means_(count(hypotheses.all), chains_.size()),
        seen_(chains_.size()) {}

  /// Adds one batch to every chain, of at most `most` draws. Returns false if it was cut short.
  bool advance(std::int64_t most) {
    const auto usual =
        std::max<std::int64_t>(tuning_.shortest_batch, std::llround(means_.draws() * tuning_.batch_share));
    const auto wanted = static_cast<Index>(std::min({usual, most, std::int64_t{1} << 30U}));
    for (; (length() + wanted + stride_ - 1) / stride_ > tuning_.kept_per_chain; stride_ *= 2) draws_.halve();
    const Index taken = chains_.advance(wanted, [&](Index chain, const mcmc::State& state) {
      scorer_.score(chain, state, means_.sums(chain), means_.squares(chain));
      if (seen_[chain]++ % stride_ == 0) draws_.observe(chain, state);
    });
    means_.close(taken);
    return taken == wanted;
  }

  std::int64_t length() const { return seen_[0]; }
  double draws() const { return means_.draws(); }

  void analyse(const Hypotheses& hypotheses, double tolerance, SequentialTest& test) const {
    test.draws.emplace(draws_).finish();
    test.interim = validate::analyse(hypotheses, means_, *test.draws, test.interim.number + 1, tolerance, tuning_);
    test.sampler = chains_.settings().set("draws", length()).set("stored_every", stride_);
    test.acceptance = chains_.acceptance();
    test.conditioned = scorer_.conditioned();
  }

 private:
  const Tuning& tuning_;
  mcmc::Draws draws_;
  mcmc::Chains chains_;
  Scorer scorer_;
  BatchMeans means_;
  std::vector<std::int64_t> seen_;
  std::int64_t stride_ = 1;
};

/// Returns false if the monitor ended it. Draws since the last analysis are then dropped, so that the clock cannot
/// choose where a verdict is reached.
bool sample_and_analyse(ScoredChains& chains, const Hypotheses& hypotheses, const CheckOptions& options,
                        const Tuning& tuning, SequentialTest& test) {
  const std::int64_t most = options.most_draws ? *options.most_draws : std::numeric_limits<std::int64_t>::max();
  for (double next = tuning.first_look; !is_final(test.interim, tuning) && chains.length() < most;) {
    if (options.monitor.progress) options.monitor.progress({"checking", chains.draws(), 0});
    if (!chains.advance(most - chains.length())) return false;
    if (chains.draws() < next && chains.length() < most) continue;
    chains.analyse(hypotheses, options.tolerance, test);
    next = tuning.look_spacing * chains.draws();
  }
  return true;
}

}  // namespace

SequentialTest run_sequential_test(const core::Problem& problem, const Hypotheses& hypotheses,
                                   const CheckOptions& options, const Tuning& tuning) {
  const double bytes_each = 400 + 2.0 * sizeof(double) * options.mcmc.chains;
  core::require_memory(bytes_each * count(hypotheses.all), "check the model on a part of the data");
  const core::Stopwatch stopwatch;
  bool interrupted = false;
  FitOptions sampling{.method = Method::mcmc, .mcmc = options.mcmc, .threads = options.threads, .seed = options.seed};
  sampling.monitor.progress = options.monitor.progress;
  sampling.monitor.interrupted = [&] {
    interrupted = interrupted || (options.monitor.interrupted && options.monitor.interrupted());
    return interrupted || stopwatch.seconds() > options.budget;
  };

  SequentialTest test{.interim = {.results = std::vector<TestResult>(hypotheses.all.size())}, .ending = Ending::budget};
  try {
    ScoredChains chains(problem, hypotheses, sampling, tuning);
    if (sample_and_analyse(chains, hypotheses, options, tuning, test)) {
      test.ending = is_final(test.interim, tuning) ? Ending::decided : Ending::draws;
    } else if (test.interim.number == 0 && chains.length() > 0) {
      chains.analyse(hypotheses, options.tolerance, test);
    }
  } catch (const Interrupted&) {
    if (interrupted) throw;
  }
  if (interrupted && test.interim.number == 0) throw Interrupted();
  if (interrupted) test.ending = Ending::interrupted;
  test.seconds = stopwatch.seconds();
  return test;
}

}  // namespace lapwing::validate
