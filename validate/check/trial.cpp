#include "validate/check/trial.hpp"

#include <algorithm>

#include "core/memory.hpp"
#include "core/stopwatch.hpp"
#include "lapwing/error.hpp"
#include "mcmc/chains.hpp"
#include "validate/check/scorer.hpp"

namespace lapwing::validate {
namespace {

constexpr Index kept_per_chain = 4096;
constexpr Index shortest_batch = 8;
constexpr double batch_share = 1.0 / 64;  // of the draws so far
constexpr double first_look = 1200;       // draws of all chains
constexpr double look_spacing = 1.3;
/// `agree` waits until 10 independent draws are expected beyond each 0.1% quantile, so that errors there can show.
constexpr double draws_for_tails = 10'000;
/// It waits this much longer while a quantile is suspected.
constexpr double patience = 16;

bool is_final(const Look& look) {
  if (look.verdict != Verdict::agree) return look.verdict == Verdict::disagree;
  return look.independent >= draws_for_tails * (look.suspect.claim < 0 ? 1 : patience);
}

/// Chains whose draws are scored as they come, and kept at a stride that doubles whenever there is no more room.
class ScoredChains {
 public:
  ScoredChains(const core::Problem& problem, const Claims& claims, const FitOptions& options)
      : draws_(problem, options.mcmc.chains, kept_per_chain, options.mcmc.keep_field),
        chains_(problem, options),
        scorer_(problem, claims, chains_.size()),
        means_(count(claims.all), chains_.size()),
        seen_(chains_.size()) {}

  /// Adds one batch to every chain, of at most `most` draws. Returns false if it was cut short.
  bool advance(std::int64_t most) {
    const auto usual = std::max<std::int64_t>(shortest_batch, std::llround(means_.draws() * batch_share));
    const auto wanted = static_cast<Index>(std::min({usual, most, std::int64_t{1} << 30U}));
    for (; (length() + wanted + stride_ - 1) / stride_ > kept_per_chain; stride_ *= 2) draws_.halve();
    const Index taken = chains_.advance(wanted, [&](Index chain, const mcmc::State& state) {
      scorer_.score(chain, state, means_.sums(chain), means_.squares(chain));
      if (seen_[chain]++ % stride_ == 0) draws_.observe(chain, state);
    });
    means_.close(taken);
    return taken == wanted;
  }

  std::int64_t length() const { return seen_[0]; }
  double draws() const { return means_.draws(); }

  void look(const Claims& claims, double tolerance, Trial& trial) const {
    trial.draws.emplace(draws_).finish();
    trial.look = take_look(claims, means_, *trial.draws, trial.look.number + 1, tolerance);
    trial.sampler = chains_.settings().set("draws", length()).set("stored_every", stride_);
    trial.acceptance = chains_.acceptance();
    trial.conditioned = scorer_.conditioned();
  }

 private:
  mcmc::Draws draws_;
  mcmc::Chains chains_;
  Scorer scorer_;
  BatchMeans means_;
  std::vector<std::int64_t> seen_;
  std::int64_t stride_ = 1;
};

/// Returns false if the monitor ended it. Draws since the last look are then dropped, so that the clock cannot choose
/// where a verdict is reached.
bool sample_and_look(ScoredChains& chains, const Claims& claims, const CheckOptions& options, Trial& trial) {
  const std::int64_t most = options.most_draws ? *options.most_draws : std::numeric_limits<std::int64_t>::max();
  for (double next = first_look; !is_final(trial.look) && chains.length() < most;) {
    if (options.monitor.progress) options.monitor.progress({"checking", chains.draws(), 0});
    if (!chains.advance(most - chains.length())) return false;
    if (chains.draws() < next && chains.length() < most) continue;
    chains.look(claims, options.tolerance, trial);
    next = look_spacing * chains.draws();
  }
  return true;
}

}  // namespace

Trial run_trial(const core::Problem& problem, const Claims& claims, const CheckOptions& options) {
  const double bytes_per_claim = 400 + 2.0 * sizeof(double) * options.mcmc.chains;
  core::require_memory(bytes_per_claim * count(claims.all), "check the model on a part of the data");
  const core::Stopwatch stopwatch;
  bool interrupted = false;
  FitOptions sampling{.method = Method::mcmc, .mcmc = options.mcmc, .threads = options.threads, .seed = options.seed};
  sampling.monitor.progress = options.monitor.progress;
  sampling.monitor.interrupted = [&] {
    interrupted = interrupted || (options.monitor.interrupted && options.monitor.interrupted());
    return interrupted || stopwatch.seconds() > options.budget;
  };

  Trial trial{.look = {.findings = std::vector<Finding>(claims.all.size())}, .ending = Ending::budget};
  try {
    ScoredChains chains(problem, claims, sampling);
    if (sample_and_look(chains, claims, options, trial)) {
      trial.ending = is_final(trial.look) ? Ending::decided : Ending::draws;
    } else if (trial.look.number == 0 && chains.length() > 0) {
      chains.look(claims, options.tolerance, trial);
    }
  } catch (const Interrupted&) {
    if (interrupted) throw;
  }
  if (interrupted && trial.look.number == 0) throw Interrupted();
  if (interrupted) trial.ending = Ending::interrupted;
  trial.seconds = stopwatch.seconds();
  return trial;
}

}  // namespace lapwing::validate
