#pragma once

namespace lapwing::classical {

/// The estimators' thresholds and budgets.
struct Tuning {
  /// γ is on its boundary this close to ±1, where K is all but singular. Estimates are read by it, so it is constant.
  static constexpr double greatest_gamma = 1 - 1e-6;

  int most_em_steps = 1000;         ///< Extrapolated EM takes tens; this ends a run along a flat ridge.
  double em_tolerance = 1e-6;       ///< In log σ² and atanh γ: far below their standard errors.
  double least_signal = 1e-5;       ///< A field's variance, against the counts' own noise, that is taken as zero.
  int most_iterations = 500;        ///< Of the estimating equations, which cycle if they have not settled by then.
  double beta_tolerance = 1e-9;     ///< In the standardised coefficients.
  double runaway_gamma = 1 - 1e-4;  ///< Beyond it the equations' intercept runs off, and takes γ with it.
  double bootstrap_gamma = 0.99;    ///< A boundary has no proper field to draw, so replicates come from here.
  int replicates_per_worker = 16;   ///< In a round of the bootstrap, which bounds its memory.
  int replicates_per_failure = 20;  ///< More failures than one in so many may shrink the standard errors.
};

}  // namespace lapwing::classical
