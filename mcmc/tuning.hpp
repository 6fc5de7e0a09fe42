#pragma once

#include <algorithm>
#include "core/types.hpp"

namespace lapwing::mcmc {

/// The sampler's thresholds and budgets. None changes the distribution that the chains converge to.
struct Tuning {
  // Adaptation: importance sampling of the hyperparameters.
  int most_search_rounds = 40;       ///< Enough to shrink a unit scale by many orders of magnitude.
  int most_mode_rounds = 10;         ///< A search for another mode starts close to it.
  int most_refining_rounds = 16;     ///< Later rounds add too little to those that are pooled.
  int refining_points = 96;          ///< In a round, for each hyperparameter; twice that if there may be other modes.
  double evidence_tolerance = 0.1;   ///< In the log evidence: small beside the spread of the importance weights.
  double site_tolerance = 1e-3;      ///< The same where the sites are kept, since every iteration uses them.
  int search_degrees = 8;            ///< Of the Student proposal, whose tails let the search travel.
  double mode_search_sd = 0.35;      ///< About the sd of log sd under a gamma prior of shape 2 on the precision.
  double funnel_ratio = 0.05;        ///< An sd this far below its estimate has all but vanished.
  double least_mode_log_mass = -12;  ///< Against the greatest: far below the 0.1% tails.
  double mode_radius = 2.5;          ///< In sds. A search that ends this near a known mode has found it again.

  // The independence proposal.
  core::Index most_components = 8;  ///< Its density is evaluated at every move.
  double points_per_parameter = 8;  ///< Fewer effective points would overfit a component.
  int em_iterations = 15;           ///< A rough fit serves a proposal.
  int heavy_degrees = 3;            ///< Of the defensive components, which find mass that the sample missed.
  double heavy_spread = 1.4;        ///< Their scale, against that of what they cover.
  double tail_share = 0.16;         ///< Their joint weight. Proposing tails too often lets a chain leave them at once.
  double cover_share = 0.15;        ///< Of that, for the one that covers the whole sample.
  double end_mass = 0.06;           ///< The part of the sample, at each end of each axis, that has one of its own.
  double tempering = 0.35;       ///< Under this power of the posterior, a funnel of 0.1% holds mass enough to be found.
  double tempered_share = 0.16;  ///< Of the proposal, for a fit to that tempered posterior,
  double exploring_share = 0.6;  ///< and of those that the adaptation itself draws from.
  double plateau_depth = 9;      ///< In log density, below the peak: where the search for a plateau sets out,
  double plateau_share = 0.2;    ///< and its share of the adaptation's draws.
  double favoured_tail = 0.012;  ///< Beyond it, patches aim to propose each tenfold rarer part equally often.
  int most_patches = 10;         ///< Small components for places that the others miss, in one round.
  double patched_ratio = 2;      ///< A point gets one if it has this much more density than the proposal gives it.
  double settled_ratio =
      2;  ///< Times one more than the dimension: the same ratio, under which a round found nothing new.

  // The block sampler.
  int lanes = 0;                     ///< Chains that share a factorisation; 0 chooses by its size.
  int least_moves = 2;               ///< Of θ in an iteration. More pay where its quantiles are the least precise.
  int pilot_batch = 32;              ///< Draws that show an acceptance rate to about 0.03.
  int walk_batches = 8;              ///< Of the pilot that scales the random walk.
  double central_acceptance = 0.92;  ///< Of a Hamiltonian path at the centre; refusals fall mostly in the tails.
  double outer_acceptance = 0.8;     ///< In the tails, where steps are dearer and visits rare.
  double walk_acceptance = 0.3;      ///< Between the optima for one dimension and for many.
  int finest_steps = 1000;           ///< In a quarter turn; it ends the search for a hopeless model.
  int longest_path = 48;             ///< In steps. One that needs more stops short of a quarter turn.
  double short_step_share = 0.05;    ///< Of paths with short steps, which leave a tail too stiff for the usual ones.
  double divergent_energy = 20;      ///< A path that errs by this much has broken down.

  // Clusters.
  core::Index most_joint_moves = 1024;  ///< In an iteration, since each may touch every site.
  core::Index most_groupings = 10;      ///< Numbers of groups that get a pilot chain.
  int grouping_draws = 200;             ///< Of each, after half as many of warm-up.
  double mass_margin = 8;               ///< Their log masses are rough, so modes this near the best are all tried,
  double mass_margin_per_area = 0.02;   ///< with more room on a large map.

  // Running the chains.
  int block_warmup = 150;           ///< Its chains start near the posterior, and forget within a few iterations.
  int gibbs_warmup = 1000;          ///< Also for any model with clusters.
  int single_site_warmup = 5000;    ///< Its step lengths adapt meanwhile.
  double start_dispersion = 2;      ///< Starts are overdispersed, so that R-hat means something.
  double seconds_per_slice = 0.05;  ///< Threads meet about this often, to ask the monitor whether to stop.

  // Summaries.
  core::Index values_per_round = 1 << 21;  ///< Held for each chain before they are folded in: 16 MB.
  double kept_numbers = 1 << 23;           ///< Of the states that are kept for derived quantities: 32 MB in all.
  double greatest_rhat = 1.01;             ///< The advice of Vehtari and others (2021),
  double least_effective_size = 400;       ///< as this is.
  double least_field_acceptance = 0.02;    ///< A field that moves less may hide behind hyperparameters that mix.
  double least_weight_share = 0.02;  ///< Leave-one-out weights of finite variance keep a share of the draws' worth,
  double least_weight_count = 25;    ///< and at least this many, for an error of 0.2 in log CPO.
  double least_plain_weight_share = 0.15;  ///< With nothing integrated out, their heavy tail hides more easily.
  int leave_out_stride = 4;  ///< Its quadrature costs several draws, and the weights that it gives vary little.

  // Monte Carlo error, and sampling to a tolerance.
  double error_risk = 0.1;               ///< That any quantile at all errs by more than the stated error.
  core::Index shortest_batch = 8;        ///< For batch means: longer than the block sampler's memory.
  double batch_share = 1.0 / 64;         ///< Of the draws so far, so that batches outgrow any autocorrelation.
  double greatest_residual = 1.5;        ///< The mean square of ρ (stein.hpp) beyond which counting is as good.
  double pilot_draws = 2000;             ///< Of all chains: enough to place a 0.1% quantile roughly.
  double least_draws = 2000;             ///< Whatever the budget, as fewer could not measure their own error.
  double kept_draws = 8192;              ///< Stored for plots and chain diagnostics; the marginals use all.
  double criteria_draws = 16'000;        ///< Give WAIC to a few tenths, far inside its standard error.
  double seconds_per_flop = 1.2e-9;      ///< A draw's cost on one core, for each operation in a factorisation,
  double seconds_per_quantity = 1.1e-7;  ///< and for each quantity that it scores.

  /// The draws of each chain in the next batch, after so many of all chains.
  core::Index batch_after(double draws) const {
    return static_cast<core::Index>(std::clamp<double>(draws * batch_share, shortest_batch, 1e9));
  }
};

}  // namespace lapwing::mcmc
