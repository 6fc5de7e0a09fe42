#pragma once

#include "model/terms/building.hpp"

// Processes in time, at unit scale. Times may be unevenly spaced; the unit of time is the shortest step between them.

namespace lapwing::model {

/// The gaps between increasing positions, in units of the shortest.
Vector relative_steps(View positions);

/// A walk whose first or second divided differences are independent, with variances that grow with the time they
/// span (Lindgren and Rue 2008).
class RandomWalk {
 public:
  /// If `scaled`, the geometric mean of its variances about its null space is 1 (Sørbye and Rue 2014).
  RandomWalk(View positions, Index order, bool scaled);

  /// Of the levels. Constants, and for order 2 straight lines, are its null space.
  Structure structure() const;
  /// A sparse B such that the levels Bz are just those that are orthogonal to the null space.
  SparseMatrix basis() const { return differences_.transposed(); }
  /// Of z. It is positive definite.
  Structure basis_structure() const;

  /// As Term::Extension::in_time. It keeps this walk's scaling.
  std::function<Block(View steps)> over_other_times() const;

 private:
  RandomWalk(View steps, Index order, std::optional<double> scale);

  double scale_ = 1;
  SparseMatrix differences_;
  Vector precisions_;      // of the differences
  double log_volume_ = 0;  // log det(differences · differencesᵀ)
};

/// A first-order autoregression that starts from N(0, 1).
class TimeAutoregression {
 public:
  enum class Unit {
    marginal,   ///< Every level has variance 1.
    innovation  ///< What is added in one unit of time has variance 1.
  };

  /// Adds the hyperparameter "prefix.name", the coefficient over one unit of time. It is uniform from `low`, or from
  /// 0 if some step is not a whole number of units.
  TimeAutoregression(TermContext& context, const Layout& times, const std::string& name, double low, Unit unit);

  Index coefficient() const { return coefficient_; }
  Block block() const;
  /// As Term::Extension::in_time.
  std::function<Block(View steps)> over_other_times() const;
  /// The variance of the sum of all levels.
  double variance_of_sum(Theta theta) const;

 private:
  struct Transition {
    double slope = 0;
    double variance = 0;
  };
  Transition transition(Theta theta, Index step) const;

  Vector steps_;
  Unit unit_;
  Index coefficient_ = 0;
  bool may_be_negative_ = false;
};

}  // namespace lapwing::model
