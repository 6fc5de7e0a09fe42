#pragma once

#include "mcmc/kernel.hpp"

namespace lapwing::mcmc {

/// The location and shape of a distribution in a few dimensions: u = centre + Lt, with LLᵀ its covariance.
class LocationScale {
 public:
  LocationScale() = default;
  /// `covariance` is square and positive definite.
  LocationScale(Vector centre, View covariance);
  static LocationScale unit(Vector centre);

  Index size() const { return count(centre_); }
  const Vector& centre() const { return centre_; }
  double covariance(Index i, Index j) const;
  /// log det L.
  double log_volume() const { return log_volume_; }
  /// centre + Lt.
  Vector at(View t) const;
  /// The inverse of at().
  Vector standardised(View u) const;
  /// Mahalanobis's, from the centre.
  double squared_distance(View u) const;
  /// The covariance's inverse times (u − centre).
  Vector solve(View u) const;

 private:
  double factor(Index row, Index column) const { return factor_[column * size() + row]; }

  Vector centre_;
  Vector factor_, inverse_;  // L and L⁻¹, by columns
  double log_volume_ = 0;
};

/// Points with weights that are not negative.
struct WeightedSample {
  std::vector<Vector> points;
  Vector weights;

  /// Kish's: (Σw)² / Σw².
  double effective_size() const;
  /// Its mean and covariance; the covariance is drawn towards `shrink` · `guide`'s, with the weight of `strength`
  /// points.
  LocationScale moments(const LocationScale& guide, double strength, double shrink = 1) const;
};

/// A mixture of multivariate Student distributions, as a proposal.
class Mixture {
 public:
  struct Component {
    double weight = 1;
    LocationScale shape;
    int degrees = 0;    ///< Of freedom.
    double spread = 1;  ///< Multiplies the scale.
  };

  Mixture() = default;
  explicit Mixture(std::vector<Component> components);
  /// Fits as many components as the sample supports, by EM.
  static Mixture fitted(const WeightedSample& sample, const LocationScale& overall, const Tuning& tuning,
                        core::Random& random);
  /// Heavy-tailed components for each end of each axis of the sample, and for the whole of it.
  static Mixture of_tails(const WeightedSample& sample, const LocationScale& overall, const Tuning& tuning);
  /// Gives another mixture a share of the weight.
  Mixture with(const Mixture& other, double share) const;

  /// Their weights sum to 1.
  const std::vector<Component>& components() const { return components_; }
  Vector draw(core::Random& random) const;
  double log_density(View u) const;

 private:
  std::vector<Component> components_;
  Vector constants_;
};

}  // namespace lapwing::mcmc
