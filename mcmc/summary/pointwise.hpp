#pragma once

#include <array>

#include "core/inference.hpp"
#include "core/likelihood.hpp"
#include "mcmc/kernel.hpp"

namespace lapwing::mcmc {

/// What the draws say of one observed site's likelihood. Leaving its response out is done by importance sampling, with
/// weights 1 / likelihood (Gelfand 1996).
class SiteCriteria {
 public:
  /// A batch of draws of the predictor, the log likelihood and the families' hyperparameters. `centre` and `spread` are
  /// roughly the predictor's mean and sd.
  void add(View predictors, View log_likelihoods, std::span<const View> parameters, double centre, double spread);
  /// Appends this site's figures.
  void report(const core::Likelihood& likelihood, Index site, core::Pointwise& pointwise) const;
  /// Whether enough draws share the weight for log_cpo and pit to be trusted.
  bool can_leave_out(const Tuning& tuning) const;

 private:
  /// The draws whose predictors are close. The distribution function is costly, so it is found once for them all.
  struct Bin {
    double weight = 0, predictor = 0;  // weighted sums
  };
  double total_weight() const;

  std::array<Bin, 16> bins_{};
  Vector parameters_;  // weighted sums, by bin
  double total_ = 0;
  double origin_ = 0;  // of the log likelihood, in the sums below
  double sum_ = 0, squares_ = 0, likelihoods_ = 0, squared_weights_ = 0;
};

}  // namespace lapwing::mcmc
