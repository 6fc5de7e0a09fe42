#pragma once

#include <string>

#include "lapwing/posterior.hpp"
#include "mcmc/parameters.hpp"

namespace lapwing::validate {

using core::count;
using core::Index;
using core::Span;
using core::Vector;
using core::View;

/// The null hypothesis, from the fit, that a quantity lies in (low, high] with a given probability. For a quantile, low
/// is −∞. The ends are on the scale of the draws, which for a fitted value is that of the predictor.
struct Hypothesis {
  double nominal = 0;
  double low = -core::infinity;
  double high = 0;
  bool is_hpd = false;

  /// Whether `agree` speaks of it.
  bool is_central() const { return !is_hpd && nominal >= 0.025 && nominal <= 0.975; }
};

/// A parameter or a fitted value.
struct Quantity {
  std::string name;
  const Marginal* marginal = nullptr;
  mcmc::Parameter parameter;  ///< Unless it has a site.
  Index site = -1;
  Index first = 0;  ///< Its hypotheses run from here up to `end`: quantiles in increasing order, then the HPD interval.
  Index end = 0;

  /// A variance or a precision, whose quantiles say nothing that those of its sd do not.
  bool restates_sd() const { return site < 0 && parameter.power != 1; }
};

/// All that a fit states. The posterior must outlive it.
struct Hypotheses {
  std::vector<Quantity> quantities;  ///< The free parameters, then the fitted values.
  std::vector<Hypothesis> all;
  std::vector<std::string> unchecked;  ///< Quantities to which the fit gives no distribution.
};

/// Throws InputError if the posterior is not that of the problem.
Hypotheses hypotheses_of(const core::Problem& problem, const Posterior& posterior);

}  // namespace lapwing::validate
