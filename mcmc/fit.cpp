#include "mcmc/fit.hpp"

#include <fmt/core.h>

#include "core/stopwatch.hpp"
#include "lapwing/error.hpp"
#include "mcmc/chains.hpp"
#include "mcmc/summary/convergence.hpp"
#include "mcmc/summary/field_summary.hpp"

namespace lapwing::mcmc {
namespace {

/// Returns the number of draws in each chain, which is short of what was asked only after an interruption.
Index sample(Chains& chains, const FitOptions& options, Draws& draws, FieldSummary& field) {
  const Observer observer = [&](Index chain, const State& state) {
    draws.observe(chain, state);
    field.observe(chain, state);
  };
  Index done = 0;
  while (done < options.mcmc.draws) {
    if (options.monitor.progress) options.monitor.progress({"sampling", 1.0 * done, 1.0 * options.mcmc.draws});
    const Index wanted = std::min(field.round_length(), options.mcmc.draws - done);
    const Index taken = chains.advance(wanted, observer);
    field.fold(options.threads);
    done += taken;
    if (taken < wanted) break;
  }
  if (done == 0) throw Interrupted();
  draws.finish();
  return done;
}

}  // namespace

core::Inference fit_mcmc(const core::Problem& problem, const FitOptions& options, const Tuning& tuning) {
  core::Stopwatch stopwatch;
  Draws draws(problem, options.mcmc.chains, options.mcmc.draws, options.mcmc.keep_field);
  FieldSummary field(problem, options.mcmc.chains, tuning);
  Chains chains(problem, options, tuning);
  const double warming = stopwatch.lap();
  const Index done = sample(chains, options, draws, field);
  const double sampling = stopwatch.lap();

  core::Inference inference;
  inference.method = chains.settings();
  inference.method.set("draws", done).set("seed", options.seed);
  if (done < options.mcmc.draws) {
    inference.warnings.push_back(
        fmt::format("the sampler was stopped after {} of {} draws in each chain", done, options.mcmc.draws));
  }
  const Value acceptance = chains.acceptance();
  if (const double rate = acceptance["field"].number(); rate < tuning.least_field_acceptance) {
    inference.warnings.push_back(fmt::format(
        "only {:.1f}% of the field's proposals were accepted, so it has hardly moved; {}", 100 * rate,
        options.mcmc.sampler == Sampler::block ? "raise `warmup` and `thin`"
                                               : "use the sampler `block`, or `gibbs-block` with more `blocks`"));
  }
  inference.diagnostics.set("acceptance", acceptance).set("interrupted", done < options.mcmc.draws);
  diagnose_chains(draws, warming + sampling, options.threads, tuning, inference);
  draws.report(inference, options.threads);
  field.report(inference, options.threads);
  inference.tables.emplace_back("draws", draws.into_table());
  inference.stages.set("warmup", warming).set("sampling", sampling).set("summaries", stopwatch.lap());
  return inference;
}

}  // namespace lapwing::mcmc
