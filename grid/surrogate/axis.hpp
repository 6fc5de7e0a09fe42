#pragma once

#include <array>

#include "grid/hyper/quadrature.hpp"
#include "grid/surrogate/walks.hpp"

namespace lapwing::grid {

/// The range of one coordinate, cut into equal cells, with a basis for functions of it and an estimate of its marginal.
///
/// The basis is Chebyshev polynomials in the hyperparameter's log or logit, softly clamped where the evidence levels
/// off. A plateau then takes no room, and the evidence is so smooth that a few degrees describe it.
class Axis {
 public:
  static constexpr Index cells = 192;
  static constexpr Index degrees = 15;  ///< From 0.
  using Basis = std::array<double, degrees>;

  Axis(const core::Coordinate& coordinate, std::span<const ProfileStep> profile);

  double low() const { return low_; }
  double width() const { return step_ * cells; }
  double step() const { return step_; }
  double centre(Index cell) const { return low_ + (cell + 0.5) * step_; }
  bool holds(double u) const { return u >= low_ - 1e-6 * step_ && u <= low_ + width() + 1e-6 * step_; }
  Index cell_of(double u) const;

  /// The polynomials at u, and their derivatives.
  void evaluate(double u, Basis& values, Basis& slopes) const;
  const Basis& basis(Index cell) const { return basis_[cell]; }
  double log_prior(Index cell) const { return log_priors_[cell]; }

  /// The marginal's mass in each cell.
  const Vector& masses() const { return masses_; }
  double log_mass(Index cell) const { return log_masses_[cell]; }
  /// The normal score of the middle of a cell's mass, and the cell that holds a score.
  double score(Index cell) const { return scores_[cell]; }
  Index cell_at(double score) const;
  double mass_below(double u) const;
  Profile profile() const;
  /// Fits the marginal, as the prior times a polynomial, to weighted draws. For each cell, `found` is their weight,
  /// `expected` what it would be were the present marginal right, and `draws` their number.
  void refit(View found, View expected, View draws);

  /// Corrects the marginal by a local mean of the same ratios, for a bend that the polynomials cannot follow.
  void adjust(View found, View expected);

  /// The estimated mass beyond the lower end (side −1) or the upper.
  double mass_beyond(int side) const;
  /// Lengthens the range on one side. False if the coordinate ends there.
  bool extend(int side);

 private:
  /// The clamped log or logit at u, and its derivative.
  std::pair<double, double> clamped(double u) const;
  void lay_out(double low, double high);
  void set_marginal(Vector log_masses);

  const core::Coordinate* coordinate_;
  double floor_ = 0, ceiling_ = 0;  // of the clamp
  double low_ = 0, step_ = 0;
  double middle_ = 0, half_range_ = 1;  // of the clamped values
  std::vector<Basis> basis_;
  Vector log_priors_;
  Vector log_masses_, masses_, scores_;
  Vector edges_;               // the score at the top of each cell
  std::vector<Index> guides_;  // the cell at evenly spaced scores
};

}  // namespace lapwing::grid
