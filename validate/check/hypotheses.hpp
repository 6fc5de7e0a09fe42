#pragma once

#include <string>

#include "lapwing/posterior.hpp"
#include "mcmc/quantities.hpp"
#include "posterior/derived/program.hpp"

namespace lapwing::validate {

using core::count;
using core::Index;
using core::Span;
using core::Vector;
using core::View;

/// The null hypothesis, from the fit, that a quantity lies in (low, high] with a given probability. For a quantile, low
/// is −∞. The ends are on the scale of the draws, which is that of the link.
struct Hypothesis {
  double nominal = 0;
  double low = -core::infinity;
  double high = 0;
  bool is_hpd = false;
  Index series = 0;  ///< Of its scores: a row for each probability and one for HPD intervals, by mcmc::Quantities.

  /// Whether `agree` speaks of it.
  bool is_central() const { return !is_hpd && nominal >= 0.025 && nominal <= 0.975; }
};

/// A parameter, a fitted value, a level of an effect or a row of a derived table.
struct Quantity {
  enum class Kind { parameter, restated_sd, fitted, effect, derived };

  std::string name;
  const Marginal* marginal = nullptr;
  Kind kind = Kind::parameter;
  Index place = 0;  ///< In mcmc::Quantities; if it is derived, its row.
  Index first = 0;  ///< Its hypotheses run from here up to `end`: quantiles in increasing order, then the HPD interval.
  Index end = 0;

  /// A variance or a precision, whose quantiles say nothing that those of its sd do not.
  bool restates_sd() const { return kind == Kind::restated_sd; }
  bool is_parameter() const { return kind <= Kind::restated_sd; }
};

/// All that a fit states. The posterior must outlive it.
struct Hypotheses {
  mcmc::Quantities sampled;
  Index probabilities = 0;           ///< How many are checked.
  std::vector<Quantity> quantities;  ///< The free parameters, the fitted values, and the effects.
  std::vector<Hypothesis> all;
  std::vector<std::string> unchecked;  ///< Quantities to which the fit gives no distribution.

  /// A derived table. Its hypotheses are scored by counting, in series that follow all the others.
  struct Derived {
    posterior::Program program;
    Index first = 0;  ///< Its rows are `quantities` from here up to `end`.
    Index end = 0;
  };
  std::vector<Derived> derived;
  Index series = 0;  ///< How many there are.
};

/// Throws InputError if the posterior is not that of the problem.
Hypotheses hypotheses_of(const Model& model, const Posterior& posterior);

}  // namespace lapwing::validate
