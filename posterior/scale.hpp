#pragma once

#include "core/problem.hpp"
#include "lapwing/marginal.hpp"
#include "lapwing/options.hpp"

namespace lapwing::posterior {

/// What the fitted values are, and what they are compared with.
struct Scale {
  enum class Kind { relative_risk, rate, mean_count, probability, mean, hazard, odds };

  Kind kind = Kind::mean;
  double per = 1;        ///< The table "fitted" holds this many times the marginals.
  double threshold = 1;  ///< On the scale of that table.
  /// Of rates that were given no threshold: all the events over all the exposure. Otherwise NaN.
  double overall = core::not_a_number;
};

/// Expected counts roughly add up to those observed. Any other offset is a population, and makes the values rates.
Scale scale_of(const core::Problem& problem, const SummaryOptions& options);

/// The `summary` of a fit's record, and the scale in one.
Value summary_record(const Scale& scale, const SummaryOptions& options);
Scale scale_in(const Value& summary);

/// What the exponential of a coefficient is a ratio of, given a fit's record; empty if it is no ratio.
std::string ratio_noun(const Value& record);

/// exp(offset) of a count, the trials of a proportion, a time at risk, or 1. NaN if it is not known.
double exposure_of(const core::Likelihood& likelihood, core::Index site);

/// The marginal of the inverse link of a quantity that is held on the identity scale.
Marginal through_link(const Marginal& predictor, core::Response response);

}  // namespace lapwing::posterior
