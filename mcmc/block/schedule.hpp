#pragma once

#include "mcmc/start/adaptation.hpp"

namespace lapwing::mcmc {

/// What an iteration of the block sampler does.
struct BlockSchedule {
  /// The distance from the adaptation's centre, in standard deviations, at which `outer_steps` were found.
  static constexpr double reach = 3;

  int moves = 0;            ///< Of the hyperparameters.
  double walk_share = 0.5;  ///< The chance that a move is a random walk, and not an independent proposal.
  double walk_scale = 1;    ///< In units of the adaptation's spread.
  /// Into which a quarter turn of the Hamiltonian path is cut; 0 if the Gaussian is exact, and z is drawn afresh.
  int steps = 0;
  /// The same below and above the centre on each axis of the adaptation. A wide field needs more than a narrow one.
  std::vector<int> outer_steps;

  /// Interpolated at a standardised point.
  int steps_at(View t, int finest_steps) const;
};

/// Runs pilot chains, with random streams of their own, to choose the schedule that every chain then shares.
BlockSchedule tune_block(const core::Problem& problem, const Adaptation& adaptation, const FitOptions& options);

}  // namespace lapwing::mcmc
