#pragma once

#include "lapwing/compare.hpp"
#include "lapwing/marginal.hpp"
#include "validate/names.hpp"

namespace lapwing::validate {

/// What one source says of one parameter: a sample, or a marginal.
class Distribution {
 public:
  explicit Distribution(Marginal marginal);
  /// Each chain has one finite draw or more.
  explicit Distribution(const std::vector<Vector>& chains);

  double cdf(double x) const;
  double quantile(double probability) const;
  /// How many independent draws it is worth; infinite for a marginal.
  double effective_draws() const { return effective_draws_; }
  /// The largest difference between the two distribution functions.
  double distance_to(const Distribution& other) const;
  /// The distance that Monte Carlo error alone exceeds with this chance, by Kolmogorov's limit.
  double noise_with(const Distribution& other, double chance) const;

 private:
  Marginal marginal_;
  Vector points_;  // increasing: the draws, or many quantiles of the marginal
  double effective_draws_ = infinity;
};

/// A source as it takes part: whole, or one sub-chain of it.
struct Sample {
  std::string label;
  Table draws;                                   ///< Renamed. It has no columns if marginals stand in.
  std::vector<std::vector<std::size_t>> chains;  ///< The rows of `draws` that are its own.
  const Posterior* fit = nullptr;                ///< Null for a sub-chain.

  /// Without the field, the counters of draws, or what a fit holds fixed.
  std::vector<std::string> parameters() const;
  /// Throws InputError if one of the draws is not a number.
  Distribution distribution(const std::string& parameter) const;
  /// The posterior mean of each fitted value, by increasing row of the data, from 1.
  std::vector<std::pair<double, double>> field() const;
};

/// The sources must outlive them. Throws InputError for options that do not suit the sources.
std::vector<Sample> samples_of(const std::vector<Source>& sources, const CompareOptions& options);

}  // namespace lapwing::validate
