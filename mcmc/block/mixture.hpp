#pragma once

#include "mcmc/kernel.hpp"

namespace lapwing::mcmc {

/// The location and shape of a distribution in a few dimensions: u = centre + Lt, with LLᵀ its covariance.
class Ellipse {
 public:
  Ellipse() = default;
  /// `covariance` is square and positive definite.
  Ellipse(Vector centre, View covariance);
  static Ellipse unit(Vector centre);

  Index size() const { return count(centre_); }
  const Vector& centre() const { return centre_; }
  double covariance(Index i, Index j) const;
  /// log det L.
  double log_volume() const { return log_volume_; }
  /// centre + Lt.
  Vector at(View t) const;
  /// The inverse of at().
  Vector standardised(View u) const;
  /// The covariance's inverse times (u − centre).
  Vector solve(View u) const;

 private:
  double factor(Index row, Index column) const { return factor_[column * size() + row]; }

  Vector centre_;
  Vector factor_;
  double log_volume_ = 0;
};

/// Points with weights that are not negative.
struct Cloud {
  std::vector<Vector> points;
  Vector weights;

  /// Kish's: (Σw)² / Σw².
  double effective_size() const;
  /// Its mean and covariance; the covariance is drawn towards `shrink` · `guide`'s, with the weight of `strength`
  /// points.
  Ellipse ellipse(const Ellipse& guide, double strength, double shrink = 1) const;
};

/// A mixture of multivariate Student distributions, as a proposal.
class Mixture {
 public:
  struct Component {
    double weight = 1;
    Ellipse shape;
    double degrees = 0;  ///< Of freedom.
    double spread = 1;   ///< Multiplies the ellipse.
  };

  Mixture() = default;
  explicit Mixture(std::vector<Component> components);
  /// Fits as many components as the cloud supports, by EM, and adds some with heavy tails.
  static Mixture fitted(const Cloud& cloud, const Ellipse& overall, core::Random& random);

  /// Their weights sum to 1.
  const std::vector<Component>& components() const { return components_; }
  Vector draw(core::Random& random) const;
  double log_density(View u) const;

 private:
  std::vector<Component> components_;
  Vector log_constants_;
};

}  // namespace lapwing::mcmc
