#include "validate/check/sequential_test.hpp"

#include <algorithm>

#include "core/memory.hpp"
#include "core/stopwatch.hpp"
#include "lapwing/error.hpp"
#include "mcmc/chains.hpp"
#include "mcmc/estimate/scorer.hpp"

namespace lapwing::validate {
namespace {

bool is_final(const InterimAnalysis& interim, const Tuning& tuning) {
  if (interim.verdict != Verdict::agree) return interim.verdict == Verdict::disagree;
  if (interim.suspect.hypothesis >= 0) return interim.independent >= tuning.draws_for_tails * tuning.patience;
  return interim.least_trials >= tuning.draws_for_tails;
}

/// Chains whose draws are scored as they come.
class ScoredChains {
 public:
  ScoredChains(const Hypotheses& hypotheses, const FitOptions& options, const Tuning& tuning)
      : tuning_(tuning),
        hypotheses_(hypotheses),
        sampled_(hypotheses.sampled),
        draws_(sampled_.problem(), options.mcmc.chains, tuning.kept_per_chain, options.mcmc.keep_field),
        chains_(sampled_.problem(), options, tuning.sampler),
        scorer_(sampled_, chains_.size(), tuning.sampler),
        thresholds_(static_cast<std::size_t>(hypotheses.probabilities) * sampled_.size()),
        intervals_(sampled_.size()),
        values_(chains_.size(), Vector(sampled_.size())),
        means_(hypotheses.series, chains_.size()),
        pointwise_(groups_per_chain * values_.size(), mcmc::PointwiseSums(sampled_.problem(), tuning.sampler)) {
    for (const Hypothesis& each : hypotheses.all) {
      if (each.series >= thresholds_.size() + intervals_.size()) continue;
      if (each.is_hpd) intervals_[each.series - count(thresholds_)] = {each.low, each.high};
      if (!each.is_hpd) thresholds_[each.series] = each.high;
    }
    for (Index chain = 0; chain < chains_.size(); ++chain) randoms_.emplace_back(~options.seed, chain);
    chains_.expose(sampled_);
    const auto pilot = static_cast<Index>(std::ceil(tuning.pilot_draws / chains_.size()));
    const auto learn = [&](Index chain, const mcmc::State& state) {
      sampled_.read(state, values_[chain]);
      scorer_.learn(chain, state, values_[chain]);
    };
    if (chains_.advance(pilot, learn) < pilot) throw Interrupted();
    scorer_.settle();
  }

  /// Adds one batch to every chain, of at most `most` draws. Returns false if it was cut short.
  bool advance(std::int64_t most) {
    const auto wanted = static_cast<Index>(std::min<std::int64_t>(tuning_.sampler.batch_after(draws()), most));
    const Index taken = chains_.advance(wanted, [&](Index chain, const mcmc::State& state) { observe(chain, state); });
    means_.close(taken);
    length_ += taken;
    ++batches_;
    return taken == wanted;
  }

  std::int64_t length() const { return length_; }
  double draws() const { return means_.draws(); }

  void analyse(const Hypotheses& hypotheses, double tolerance, SequentialTest& test) const {
    test.draws.emplace(draws_).finish();
    test.interim = validate::analyse(hypotheses, means_, *test.draws, test.interim.number + 1, tolerance, tuning_);
    test.sampler = chains_.settings().set("draws", length()).set("stored_every", draws_.stride());
    test.acceptance = chains_.acceptance();
    test.conditioned = scorer_.controlled();
    test.pointwise = pointwise_;
  }

 private:
  /// Batches go to these in turn, and their spread gives the criteria's Monte Carlo error.
  static constexpr Index groups_per_chain = 4;

  void observe(Index chain, const mcmc::State& state) {
    draws_.observe(chain, state);
    if (draws() < tuning_.sampler.criteria_draws)
      pointwise_[chain * groups_per_chain + batches_ % groups_per_chain].observe(state);
    Vector& values = values_[chain];
    sampled_.read(state, values);
    const Span sums = means_.sums(chain);
    const Span squares = means_.squares(chain);
    scorer_.score(state, values, thresholds_, sums, squares);
    for (std::size_t q = 0, at = thresholds_.size(); q < values.size(); ++q, ++at) {
      squares[at] = sums[at] +=
          static_cast<int>(intervals_[q].low <= values[q]) & static_cast<int>(values[q] <= intervals_[q].high);
    }
    for (const Hypotheses::Derived& derived : hypotheses_.derived) count_derived(derived, chain, state);
  }

  void count_derived(const Hypotheses::Derived& derived, Index chain, const mcmc::State& state) {
    posterior::Evaluator evaluator(derived.program);
    evaluator.set(state, randoms_[chain]);
    const Vector values = evaluator.values(derived.program.quantities[0].root);
    for (Index q = derived.first; q < derived.end; ++q) {
      const Quantity& quantity = hypotheses_.quantities[q];
      for (Index k = quantity.first; k < quantity.end; ++k) {
        const Hypothesis& each = hypotheses_.all[k];
        const bool inside = each.low < values[quantity.place] && values[quantity.place] <= each.high;
        means_.squares(chain)[each.series] = means_.sums(chain)[each.series] += inside ? 1 : 0;
      }
    }
  }

  const Tuning& tuning_;
  const Hypotheses& hypotheses_;
  const mcmc::Quantities& sampled_;
  mcmc::Draws draws_;
  mcmc::Chains chains_;
  mcmc::Scorer scorer_;
  Vector thresholds_;
  std::vector<Interval> intervals_;
  std::vector<Vector> values_;         // of each chain
  std::vector<core::Random> randoms_;  // likewise
  BatchMeans means_;
  std::vector<mcmc::PointwiseSums> pointwise_;
  std::int64_t length_ = 0;
  Index batches_ = 0;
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

SequentialTest run_sequential_test(const Hypotheses& hypotheses, const CheckOptions& options, const Tuning& tuning) {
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
    ScoredChains chains(hypotheses, sampling, tuning);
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
