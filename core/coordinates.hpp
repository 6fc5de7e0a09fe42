#pragma once

#include "core/problem.hpp"

namespace lapwing::core {

/// A rising map from the whole line onto the support of one hyperparameter's prior, under which that prior has light
/// tails. Where it has mass towards an end at which the likelihood levels off, such as an sd of 0 or a mixing weight
/// of 1, the coordinate is the probit of its distribution function. Elsewhere it is the logarithm.
class Coordinate {
 public:
  enum class Scale {
    light_tailed,
    plain,  ///< The log or logit, whatever the prior.
  };
  explicit Coordinate(const Hyperparameter& hyperparameter, Scale scale = Scale::light_tailed)
      : Coordinate(hyperparameter, scale, false) {}
  /// For hyperparameter k of a problem.
  Coordinate(const Problem& problem, Index k, Scale scale);

  /// The hyperparameter at u. It stops just short of the ends of its support, where arithmetic would fail and the
  /// likelihood no longer changes.
  double value(double u) const;
  /// The inverse of value().
  double at(double value) const;
  /// The log of the prior density of u; -∞ outside [low(), high()].
  double log_prior(double u) const;
  double low() const { return low_; }
  double high() const { return high_; }

  /// The log, or the logit, of the hyperparameter's place in its support. Unlike value() it never levels off.
  struct Unbounded {
    double x = 0;
    double slope = 1;  ///< dx/du.
  };
  Unbounded unbounded(double u) const;
  /// The hyperparameter at that x, and the log of its derivative.
  double from_unbounded(double x) const;
  double log_jacobian(double x) const;

 private:
  enum class Kind { plain, prior_probit, logistic_probit };
  /// Where the prior's probit gives way to a straight line in x.
  struct Edge {
    double u = 0;
    Unbounded line;
    bool levelled = false;  ///< Whether value() has stopped by then.
  };

  Coordinate(const Hyperparameter& hyperparameter, Scale scale, bool has_free_directions);
  double to_unbounded(double value) const;
  double at_unbounded(double x) const;
  Edge edge_towards(double value, double side) const;
  Unbounded from_prior_probit(double u) const;

  std::shared_ptr<const Prior> prior_;
  double support_low_, support_high_;
  double least_, greatest_;  // of value()
  double centre_ = 0;        // x at the starting value
  Kind kind_ = Kind::plain;
  Edge lower_, upper_;
  double low_ = -infinity, high_ = infinity;
};

/// The coordinates u of a problem's free hyperparameters. The problem must outlive it.
class Coordinates {
 public:
  explicit Coordinates(const Problem& problem, Coordinate::Scale scale = Coordinate::Scale::light_tailed);

  Index size() const { return count(free_); }
  /// The place in θ of each coordinate.
  const std::vector<Index>& free() const { return free_; }
  const Coordinate& operator[](Index axis) const { return axes_[axis]; }

  /// All of θ, the fixed hyperparameters too.
  Vector theta(View u) const;
  Vector at(Theta theta) const;
  Vector start() const { return at(starting_theta_); }
  /// The log of the prior density of u: Jacobians and Problem::joint_log_prior are included.
  double log_prior(View u) const;

 private:
  const Problem* problem_;
  Vector starting_theta_;
  std::vector<Index> free_;
  std::vector<Coordinate> axes_;
};

}  // namespace lapwing::core
