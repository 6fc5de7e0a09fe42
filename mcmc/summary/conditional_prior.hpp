#pragma once

#include "mcmc/prior_precision.hpp"

namespace lapwing::mcmc {

/// The prior of each site's predictor given θ and all of x but the elements that load on that site alone, one from
/// each block. Changing those changes no other site's predictor. One of these serves one chain.
///
/// An element under a constraint c · x = 0 moves together with a multiple of `shift`, a direction that raises its
/// whole block and lowers the intercept, and so restores the constraint without changing any predictor.
class ConditionalPrior {
 public:
  struct Normal {
    double mean = 0;
    double variance = 0;  ///< 0 if the site has no element of its own.
  };

  explicit ConditionalPrior(const core::Problem& problem);

  /// Whether no site has an element of its own.
  bool empty() const { return directions_.empty(); }
  bool covers(Index site) const { return first_[site] < first_[site + 1]; }
  void set(const State& state);
  /// For the state that was set.
  Normal at(Index site, const State& state) const;

 private:
  /// The direction e_element − share · shift, which changes the predictor by `load`.
  struct Direction {
    Index element;
    double load;
    double share;
  };

  std::vector<Direction> directions_;
  std::vector<Index> first_;  // of each site's directions
  Vector shift_;              // empty if there is none
  PriorPrecision precision_;
  Vector gradient_;  // of the log prior
  Vector precision_times_shift_;
  double shift_gradient_ = 0;
  double shift_curvature_ = 0;
};

}  // namespace lapwing::mcmc
