#pragma once

#include "core/inference.hpp"
#include "mcmc/parameters.hpp"
#include "mcmc/summary/diagnostics.hpp"

namespace lapwing::mcmc {

/// Keeps the draws of the parameters, and of the fitted values if asked to. Whenever it is full, it drops every second.
class Draws {
 public:
  /// Room for `length` draws of each chain. Throws InputError if they cannot fit in memory.
  Draws(const core::Problem& problem, Index chains, Index length, bool keep_field);

  /// Chains may call this at once.
  void observe(Index chain, const State& state);
  /// Ends the run, in which every chain gave as many draws.
  void finish();

  const std::vector<Parameter>& parameters() const { return parameters_; }
  Series series(Index parameter) const { return {columns_[parameter], count(filled_)}; }
  /// One draw in so many is kept.
  std::int64_t stride() const { return strides_[0]; }
  Marginal marginal(Index parameter) const;
  /// `chain`, `draw`, the parameters and any `fitted[row]`. It takes the draws with it.
  Table into_table();

 private:
  void halve(Index chain);

  const core::Problem& problem_;
  std::vector<Parameter> parameters_;
  std::vector<Index> rows_;  // of the data, whose fitted values are kept
  Index length_;
  std::vector<Index> filled_;
  std::vector<std::int64_t> seen_, strides_;
  std::vector<Vector> columns_;
};

}  // namespace lapwing::mcmc
