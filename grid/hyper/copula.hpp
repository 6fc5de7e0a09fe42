#pragma once

#include <cmath>

#include "grid/hyper/dense.hpp"

namespace lapwing::grid {

/// A smooth rising map from a score t to a coordinate u, with a different slope on each side:
/// u = centre + scale (t + skew (√(t² + 4) − 2)), |skew| < 1.
struct Warp {
  double centre = 0;
  double scale = 1;
  double skew = 0;

  /// Takes the scores −reach, 0 and reach to these values, as nearly as a moderate skew allows.
  static Warp through(double low, double middle, double high, double reach);

  double coordinate(double t) const { return centre + scale * (t + skew * (std::sqrt(t * t + 4) - 2)); }
  double score(double u) const;
  /// du/dt, and the derivative of its log.
  double slope(double t) const { return scale * (1 + skew * t / std::sqrt(t * t + 4)); }
  double log_slope_derivative(double t) const { return 4 * scale * skew / (std::pow(t * t + 4, 1.5) * slope(t)); }
};

/// A distribution whose scores are Gaussian: the first sketch of a posterior, with its skews and correlations.
struct Copula {
  std::vector<Warp> warps;
  core::Vector mean;  ///< Of the scores.
  Dense covariance;

  core::Vector scores(core::View u) const;
  core::Vector coordinates(core::View t) const;
};

/// Weighted draws of the scores of a copula.
struct Sample {
  Dense scores;             ///< A row for each draw.
  core::Vector weights;     ///< They sum to 1.
  double log_integral = 0;  ///< Of the density that they were weighted towards.

  /// The masses of one score in bins of `bin_width`, of which the middle one is centred on 0.
  core::Vector histogram(core::Index axis) const;
  static constexpr double bin_width = 0.05;
  static constexpr core::Index bins_each_side = 240;
};

/// The copula that matches a sample, which is in the scores of `old`.
Copula fit_copula(const Copula& old, const Sample& sample);

}  // namespace lapwing::grid
