#pragma once

#include "mcmc/chains.hpp"
#include "mcmc/gibbs/taylor.hpp"
#include "mcmc/start/starts.hpp"
#include "mcmc/summary/draws.hpp"

namespace lapwing::testing {

/// `gibbs-block`, broken on purpose: its acceptance ratio drops the proposal densities. It runs the chains of
/// `options`, and hands each kept state to the observer, as mcmc::Chains does. For models without clusters.
inline void run_broken_sampler(const core::Problem& problem, const FitOptions& given, const mcmc::Observer& observer) {
  FitOptions options = given;
  options.mcmc.sampler = Sampler::gibbs_block;
  const mcmc::Adaptation adaptation = mcmc::adapt(problem, options);
  const mcmc::Parts parts = mcmc::split_field(problem, 1);
  mcmc::Conditionals conditionals(problem);
  mcmc::PriorPrecision precision(problem);
  mcmc::TaylorMove move(*parts[0], precision, 1, 1);
  for (int number = 0; number < options.mcmc.chains; ++number) {
    mcmc::Chain chain = mcmc::Starts{problem, adaptation}.chain(number, core::Random(options.seed, number));
    for (int step = 1 - options.mcmc.warmup.value_or(200); step <= options.mcmc.draws * options.mcmc.thin; ++step) {
      conditionals.update(chain);
      precision.set(chain.state.theta);
      const mcmc::TaylorMove::Odds odds = move.propose({&chain, 1}, {&precision, 1})[0];
      if (chain.accepts(mcmc::Move::field, odds.log_target_ratio)) move.apply(0, chain.state);
      if (step > 0 && step % options.mcmc.thin == 0) observer(number, chain.state);
    }
  }
}

/// Its draws, as the table "draws" of a fit would hold them.
inline Table broken_draws(const core::Problem& problem, const FitOptions& options) {
  mcmc::Draws draws(problem, options.mcmc.chains, options.mcmc.draws, options.mcmc.keep_field);
  run_broken_sampler(problem, options,
                     [&](core::Index chain, const mcmc::State& state) { draws.observe(chain, state); });
  return draws.into_table();
}

}  // namespace lapwing::testing
