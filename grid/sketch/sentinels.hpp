#pragma once

#include "core/sparse/system.hpp"
#include "grid/latent/evidence.hpp"

namespace lapwing::grid {

/// A sample of the outputs of a problem, whose dependence on θ stands for that of all: some predictors, some levels of
/// each effect, and the coefficients.
class Sentinels {
 public:
  /// The precisions of the sites show which outputs the data know best and least. Those are taken too.
  Sentinels(const core::SystemPlan& plan, core::View site_precisions);

  /// Closes the run of the predictors, and then that of each effect. The coefficients follow.
  const std::vector<Index>& ends() const { return ends_; }

  /// From one lane of an inverted system, and its mean.
  std::vector<laplace::Shape> read(const core::System& system, int lane, core::View mean, core::Theta theta) const;

 private:
  /// The sum of two rows, the second with a weight that may depend on θ.
  struct Parts {
    const core::SparseMatrix* map;
    const core::Effect* weighted;
    Index row;
  };
  void add(const core::SystemPlan& plan, const Parts& parts);

  std::vector<Parts> parts_;
  core::SparseMatrix variances_;  // by slots; three rows each, for the weight's powers
  std::vector<Index> ends_;
};

}  // namespace lapwing::grid
