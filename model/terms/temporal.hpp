#pragma once

#include "model/terms/building.hpp"

// Processes in time, at unit scale. Times may be unevenly spaced; the unit of time is the shortest step between them.

namespace lapwing::model {

/// The gaps between the times, in units of the shortest. On a ring the last leads back to the first time.
Vector relative_steps(const Layout& times);

/// A walk whose first or second divided differences are independent, with variances that grow with the time they
/// span (Lindgren and Rue 2008).
class RandomWalk {
 public:
  /// If `scaled`, the geometric mean of its variances about its null space is 1 (Sørbye and Rue 2014).
  RandomWalk(const Layout& times, Index order, bool scaled);

  /// Of the levels. Constants, and for order 2 off a ring straight lines, are its null space.
  Structure structure() const;
  /// A sparse B such that the levels Bz are just those that are orthogonal to the null space.
  SparseMatrix basis() const { return contrasts_.transposed(); }
  /// Of z. It is positive definite.
  Structure basis_structure() const;

  /// As Term::Extension::in_time. It keeps this walk's scaling.
  std::function<Block(View steps)> over_other_times() const;

 private:
  RandomWalk(View steps, Index order, std::optional<double> scale, bool is_ring = false);
  /// Each sets the members that follow the precisions, and returns the generalised variances.
  Vector measure_line(View steps);
  Vector measure_ring();

  Index order_;
  double scale_ = 1;
  SparseMatrix differences_;
  Vector precisions_;       // of the differences
  SparseMatrix contrasts_;  // independent rows that span those of the differences
  double log_volume_ = 0;   // log det(contrasts · contrastsᵀ)
  std::vector<Index> pins_;
  double log_determinant_ = 0;
};

/// Reads `scale=`. Refuses times so uneven that the walk cannot be computed with.
RandomWalk random_walk(TermContext& context, const Layout& times, Index order);

}  // namespace lapwing::model
