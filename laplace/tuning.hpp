#pragma once

namespace lapwing::laplace {

/// The thresholds and budgets of the approximation at one θ.
struct Tuning {
  /// Factorisations before a search ends unconverged. A cold start takes about ten, and a damped one up to fifty.
  int most_sweeps = 200;
  /// How far a site of a likelihood that is not log-concave may curve upward, as a share of its cavity's curvature.
  /// Nearer 1, a few such sites together outweigh the prior.
  double convexity = 0.6;
  /// The joint skew of p coefficients costs p³ for each output. This many operations take about a tenth of a second.
  double most_joint_skew_operations = 2e8;
};

}  // namespace lapwing::laplace
