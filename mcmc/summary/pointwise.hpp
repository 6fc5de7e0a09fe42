#pragma once

#include "core/compound.hpp"
#include "core/inference.hpp"
#include "mcmc/summary/conditional_prior.hpp"

namespace lapwing::mcmc {

/// What some draws say of each observed site's likelihood.
///
/// Leaving a response out is done by importance sampling, with weights 1 / likelihood (Gelfand 1996). Those have no
/// variance where a response decides its own predictor, so the latent elements that serve that site alone are first
/// integrated out of its likelihood.
class PointwiseSums {
 public:
  PointwiseSums(const core::Problem& problem, const Tuning& tuning);

  void observe(const State& state);
  void merge(const PointwiseSums& other);
  double draws() const { return draws_; }

  /// Sets its `pointwise`, and the `mean_predictor` of the observed sites.
  void report(core::Inference& inference) const;
  /// Whether enough draws share the weight for a site's log_cpo and pit to be trusted.
  bool can_leave_out(Index site) const;

 private:
  /// Σ exp(term) = sum · exp(top).
  struct LogSum {
    double top = -infinity, sum = 0;
    double with = 0;  // the same, with each term times a value
    void add(double log_term, double value = 0, double terms = 1);
    void add(const LogSum& other) { add(other.top, other.sum > 0 ? other.with / other.sum : 0, other.sum); }
    double log() const { return top + std::log(sum); }
  };
  struct Site {
    double predictor = 0, mean = 0, squares = 0;  // the last two of the log likelihood, by Welford's recurrence
    LogSum likelihoods, weights, squared_weights, pit;
  };

  void leave_out(const State& state, bool with_pit);
  /// Replaces `values_` by the log kernels, averaged over the conditional priors.
  void integrate_kernels(const State& state);

  const core::Problem* problem_;
  Tuning tuning_;
  ConditionalPrior prior_;
  std::vector<Site> sites_;
  core::UnitSums units_;
  double draws_ = 0, left_out_ = 0;
  Vector parameters_, constants_;  // the families', and the sites' log constants under them
  Vector values_;
  std::vector<ConditionalPrior::Normal> normals_;
};

}  // namespace lapwing::mcmc
