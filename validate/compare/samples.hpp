#pragma once

#include "lapwing/compare.hpp"
#include "validate/compare/distribution.hpp"

namespace lapwing::validate {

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
