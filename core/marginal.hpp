#pragma once

#include "core/family.hpp"
#include "core/types.hpp"
#include "lapwing/marginal.hpp"

namespace lapwing::core {

/// Builds marginals and opens them up, for the engines and for storage.
class MarginalAccess {
 public:
  using Knot = Marginal::Knot;
  using Link = Marginal::Link;

  /// Knots increase in z and in x. The moments are on the reported scale.
  static Marginal make(std::vector<Knot> knots, Link link, double mean, double sd);
  static const std::vector<Knot>& knots(const Marginal& marginal) { return marginal.knots_; }
  static const Link& link(const Marginal& marginal) { return marginal.link_; }
};

using Knot = MarginalAccess::Knot;
/// Takes the unbounded scale on which a marginal is held to the scale on which it is reported.
using MarginalLink = MarginalAccess::Link;

MarginalLink link_of(Response response);
/// Identity for the whole line, exp for (0, ∞), and logistic for a finite range.
MarginalLink link_onto(double low, double high);
double apply(const MarginalLink& link, double x);
double unapply(const MarginalLink& link, double value);

Marginal point_mass(double value);
/// link(N(mean, sd²)).
Marginal gaussian_marginal(double mean, double sd, MarginalLink link = {});
/// Takes its moments over the range of the knots, which should reach 4 probit units or more each way.
Marginal marginal_from_knots(std::vector<Knot> knots, MarginalLink link = {});
/// From a smooth log density, known up to a constant at increasing points of any coordinate t that cover its mass.
/// `x` and `x_slope` give the link's argument at each point, which may rise or fall with t, and dx/dt.
Marginal marginal_from_log_density(View t, View log_density, View x, View x_slope, MarginalLink link = {});
/// From estimated quantiles on the link's own scale, at increasing probits. Ties are allowed. Slopes are smoothed.
Marginal marginal_from_quantiles(View probits, View x, MarginalLink link, double mean, double sd);
/// From draws on the reported scale, with optional weights. Its moments are theirs.
Marginal marginal_from_draws(Vector draws, MarginalLink link = {}, View weights = {});

/// The marginal of X^power, for one with an exp link, or a point mass.
Marginal power_of(const Marginal& marginal, double power);
/// Blanks the moments of order `order` and above, which are infinite.
Marginal without_moments_from(Marginal marginal, double order);
/// Finds the modes and HPD intervals of many marginals, sharing the work that the two have in common.
class PeakFinder {
 public:
  struct Peak {
    double mode;
    Interval hpd;
  };
  explicit PeakFinder(double level, bool for_many = true);
  Peak operator()(const Marginal& marginal) const;

 private:
  double outside_;
  double equal_tail_;              // the probit at which a central interval ends
  std::vector<Knot> half_widths_;  // of an interval, in probits, against its centre
};

/// The link's argument at a probit.
double argument_at(const Marginal& marginal, double probit);

}  // namespace lapwing::core
