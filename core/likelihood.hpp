#pragma once

#include <memory>

#include "core/family.hpp"

namespace lapwing::core {

/// The responses of a problem, one to a site. Sites come in three runs: exact responses, then those known only to
/// lie in an interval, then those that say nothing (missing, or with nothing expected).
///
/// Its methods take the predictor without its offset, and add the offset themselves.
struct Likelihood {
  std::shared_ptr<const Distribution> family;
  Index dispersion = -1;  ///< The family's hyperparameter, if it has one.
  Index exact = 0;        ///< Sites before this have exact responses.
  Index observed = 0;     ///< Sites from `exact` up to this have intervals.
  Vector y;               ///< The response, or the lower end of its interval; NaN if missing.
  Vector y_high;          ///< The upper end, for site `exact` + k.
  Vector trials;          ///< NaN if unknown, at a site that is not observed.
  Vector offset;          ///< Finite at observed sites. Elsewhere NaN if unknown, and -∞ if nothing is expected.

  Index sites() const { return count(y); }
  double dispersion_at(Theta theta) const { return dispersion < 0 ? 0 : theta[dispersion]; }

  /// The log likelihood, less log_constant(), of the observed sites `first`, `first` + 1, …, one predictor each.
  void log_kernel(Index first, View predictor, Theta theta, Span value) const;
  /// The same with its first derivative, and minus its second.
  void derivatives(Index first, View predictor, Theta theta, Span value, Span slope, Span curvature) const;
  /// The log kernel of one observed site at many predictors.
  void profile(Index site, View predictors, Theta theta, Span value) const;
  double log_constant(Index site, Theta theta) const;
  /// Summed over the observed sites. It depends on θ only through the dispersion.
  double log_constant(Theta theta) const;
  /// A finite predictor near the one that fits an observed site best.
  double guess(Index site) const;
};

}  // namespace lapwing::core
