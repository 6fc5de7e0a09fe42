#pragma once

#include "grid/hyper/lattice.hpp"
#include "grid/hyper/quadrature.hpp"

namespace lapwing::grid {

/// The sums of a lattice's density over its slices across one axis: that coordinate's marginal.
class Slices {
 public:
  Slices(const Lattice& lattice, Index axis);

  /// Interpolated between the slices.
  Profile profile() const;
  /// The error of that interpolation, in probit units.
  double error() const;

 private:
  /// For the interpolant, so that no overshoot at the foot of a cliff passes for mass.
  double ceiling(Index cell) const;

  double start_ = 0;
  double step_ = 0;
  Vector log_sums_;
};

/// The error that the step along one axis causes in any marginal, in probit units: by interpolation of its own, and by
/// the sums along it in those of the other axes and of the witnesses.
double step_error(const Lattice& lattice, Index axis);

/// Spreads draws through the cell of each node, weighted by the quadratic through its neighbours.
void draw_from(const Lattice& lattice, const DrawVisitor& visit);

}  // namespace lapwing::grid
