#pragma once

#include "core/sparse/tuning.hpp"
#include "laplace/tuning.hpp"

namespace lapwing::grid {

/// The thresholds and budgets of the nested fit. Errors are in probit units, and a *drop* is a fall in log density
/// from the peak. Seconds are worked out from a problem's size and never timed, so that a fit is repeatable.
struct Tuning {
  core::SparseTuning sparse;
  laplace::Tuning field;

  // The mode.
  double mode_precision = 0.7;  ///< In posterior sds: the designs need only a rough centre.
  int most_newton_steps = 40;   ///< Ten are usual. After these the simplex search takes over.

  // The lattice.
  double lattice_seconds = 2;  ///< It is refined no further once it would cost this much.
  /// The estimate of the steps' error can be half the truth on a curved ridge, so it keeps a margin.
  double step_error = 0.01;
  double left_out = 4e-5;     ///< The mass beyond it: 4% of a 0.1% tail, were it all on one side.
  double widest_step = 0.55;  ///< On a plateau, whose edge is sharper than the curvature at the mode suggests.
  double deepest_drop = 20;   ///< A posterior with mass to speak of beyond it is probably improper.
  int most_refinements = 4;   ///< Of each axis. A sixteenth of the first step resolves any smooth posterior.
  core::Index most_nodes_by_hand = 200000;  ///< More would take minutes, and is a slip.

  // Hyperparameters on which the evidence depends in jumps.
  core::Index unlisted_cuts = 4096;  ///< The finest division of the prior, where the jumps are not known.
  double seed_drop = 15;             ///< A stratum this far down holds under 10⁻⁶ of the mass.
  double split_drop = 30;            ///< A box is judged by its middle, which may lie well below its best part.

  // The latent marginals.
  double negligible_mass = 1e-5;  ///< The lightest points, up to 1% of a 0.1% tail, are not mixed.
  core::Index most_mixed = 4000;  ///< Of more points, a sample serves as well.
  /// With more outputs than this, records fill the memory, and points whose θ agree within `twin_distance` share one.
  /// Their latent fields differ by under 0.01 sd.
  core::Index most_outputs_unshared = 200000;
  double twin_distance = 0.01;
  double negligible_skew = 0.01;       ///< It moves a 0.1% quantile by 0.014.
  core::Index most_exact_sites = 200;  ///< Up to here the exact distant skew costs no more than an estimate of it.
  double most_distant_sums = 2e7;      ///< About 500 MB.
  double tabulated_skew = 0.35;        ///< Beyond it, four moments miss a 0.1% quantile by more than 0.01.
};

}  // namespace lapwing::grid
