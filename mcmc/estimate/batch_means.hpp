#pragma once

#include "core/types.hpp"

namespace lapwing::mcmc {

/// The means of many series of scores and their Monte Carlo errors, by batch means. Batches may differ in length, and
/// are not kept, so memory does not grow with the run.
class BatchMeans {
 public:
  struct Moments {
    double mean = 0;
    double variance = 0;  ///< Of one score.
    /// The factor by which autocorrelation, and any difference between chains, inflates the variance of the mean.
    double inflation = 1;
  };

  BatchMeans(core::Index series, core::Index chains);

  /// Where a chain adds the scores of its open batch, and their squares.
  core::Span sums(core::Index chain) { return open_[chain].sums; }
  core::Span squares(core::Index chain) { return open_[chain].squares; }
  /// Ends the open batch of every chain, each of `length` draws.
  void close(double length);

  double draws() const { return draws_; }
  /// Of the inflation, by Satterthwaite's rule.
  double degrees_of_freedom() const { return core::square(draws_) / squared_lengths_ - 1; }
  Moments moments(core::Index series) const;

 private:
  struct Batch {
    core::Vector sums, squares;
  };
  /// Over the closed batches, each with length m and sum S.
  struct Totals {
    double sum = 0;
    double squares = 0;
    double squared_sums = 0;   // Σ S²
    double weighted_sums = 0;  // Σ mS
  };

  std::vector<Batch> open_;
  std::vector<Totals> totals_;
  double draws_ = 0;
  double squared_lengths_ = 0;
};

}  // namespace lapwing::mcmc
