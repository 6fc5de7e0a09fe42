#pragma once

#include "grid/hyper/lattice_rule.hpp"
#include "lapwing/marginal.hpp"

namespace lapwing::grid {

/// Cuts the prior of the rough hyperparameters into boxes, each a stratum, and splits those that matter. Where the
/// steps are listed it ends with a box for each, and the sum over boxes is exact.
class Partition {
 public:
  explicit Partition(Explorer& explorer, double precision);

  /// The mode on the best stratum.
  const Mode& mode() const { return mode_; }
  /// The estimated peak of each stratum that may matter.
  std::vector<Seed> seeds() const;
  /// By stratum: its share of the mass, were the smooth hyperparameters Gaussian alike on all.
  Vector rough_masses() const;
  /// The marginal of rough hyperparameter k, given the posterior mass of each stratum. Within a box it follows the
  /// prior.
  Marginal marginal(Index k, View stratum_masses) const;
  /// The mass in boxes over which the evidence is not known to be constant.
  double unresolved(View stratum_masses) const;

 private:
  struct Range {
    Index first, last;  ///< Places in the axis's cuts.
  };
  struct Box {
    std::vector<Range> ranges;
    Index stratum = 0;
    Index point = -1;  ///< The latest probe of it, or of its parent.
    Vector u;          ///< Where the smooth hyperparameters are estimated to peak.
    double height = -infinity;
  };

  const core::Prior& prior(Index k) const;
  bool has_listed_steps(Index k) const;
  /// The axis along which a box has most prior mass to split; -1 if it cannot be split.
  Index widest_axis(const Box& box) const;
  /// Replaces the chosen boxes by their halves, `times` over, and probes those.
  void split(const std::vector<bool>& chosen, int times);
  void measure(std::span<Box> boxes);
  std::vector<bool> worth_splitting(Index most) const;
  const Box& best() const;

  Explorer& explorer_;
  std::vector<Vector> cuts_;  // prior probabilities, from 0 to 1
  std::vector<Box> boxes_;
  Mode mode_;
};

}  // namespace lapwing::grid
