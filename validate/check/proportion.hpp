#pragma once

#include "lapwing/marginal.hpp"
#include "mcmc/estimate/batch_means.hpp"

namespace lapwing::validate {

using mcmc::BatchMeans;

/// A probability, estimated by the mean of scores.
struct Proportion {
  double estimate = core::not_a_number;
  double independent = 0;  ///< How many independent scores the draws are worth, and at most their number.
  double trials = 0;       ///< How many independent scores of 0 or 1 would be as precise.

  Proportion() = default;
  Proportion(const BatchMeans::Moments& moments, double draws);

  /// Never zero: an event that was not seen is given the error of one that was seen once.
  double standard_error() const;
  /// The probabilities that a one-sided test at `z` standard errors does not reject. It is the binomial likelihood
  /// ratio test, which unlike estimate ± z · se holds for rare events. It always leaves room for a region that
  /// `independent` draws could have missed.
  Interval band(double z) const;
};

/// The z that Student's t exceeds with this chance.
double critical_value(double chance, double degrees_of_freedom);

}  // namespace lapwing::validate
