#pragma once

#include "mcmc/parameters.hpp"

namespace lapwing::mcmc {

/// All that has a marginal, in one list: the predictors, the effects, the curves, and then parameters_of(), whose
/// coefficients end the run of those that are linear in x. Each is read on its link's unbounded scale.
class Quantities {
 public:
  /// The problem must outlive it.
  explicit Quantities(const core::Problem& problem);

  const core::Problem& problem() const { return problem_; }
  Index size() const { return first_parameter_ + count(parameters_); }
  Index linear() const { return problem_.sites() + map_.rows(); }
  Index first_parameter() const { return first_parameter_; }
  const Parameter& parameter(Index quantity) const { return parameters_[quantity - first_parameter_]; }
  /// The linear ones after the predictors, by elements of x.
  const core::SparseMatrix& map() const { return map_; }
  /// Whether that row of the map is the whole of a linear quantity, which it is not if its weights depend on θ.
  bool is_mapped(Index quantity) const { return !weighted_[quantity]; }

  core::MarginalLink link(Index quantity) const;
  /// Takes a value to the link's scale, where one that has rounded to a bound stays finite.
  double unlinked(Index quantity, double value) const;
  void read(const State& state, Span values) const;

 private:
  const core::Problem& problem_;
  std::vector<Parameter> parameters_;
  std::vector<core::MarginalLink> links_;  // of the parameters
  core::SparseMatrix map_;
  std::vector<bool> weighted_;
  Index first_parameter_ = 0;
};

}  // namespace lapwing::mcmc
