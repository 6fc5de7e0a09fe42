#pragma once

#include "core/inference.hpp"
#include "mcmc/parameters.hpp"
#include "mcmc/summary/diagnostics.hpp"

namespace lapwing::mcmc {

/// Keeps every draw of the parameters, and of the fitted values if asked to.
class Draws {
 public:
  /// Room for `length` draws of each chain. Throws InputError if they cannot fit in memory.
  Draws(const core::Problem& problem, Index chains, Index length, bool keep_field);

  /// Chains may call this at once.
  void observe(Index chain, const State& state);
  /// Drops every second draw, from the second on, to make room.
  void halve();
  /// Ends the run, in which every chain gave as many draws.
  void finish();

  const std::vector<Parameter>& parameters() const { return parameters_; }
  Series series(Index parameter) const { return {columns_[parameter], count(filled_)}; }
  /// The marginals of the coefficients, hyperparameters and others.
  void report(core::Inference& inference, int threads) const;
  /// `chain`, `draw`, the parameters and any `fitted[row]`. It takes the draws with it.
  Table into_table();

 private:
  const core::Problem& problem_;
  std::vector<Parameter> parameters_;
  std::vector<Index> rows_;  // of the data, whose fitted values are kept
  Index length_;
  std::vector<Index> filled_;
  std::vector<Vector> columns_;
};

}  // namespace lapwing::mcmc
