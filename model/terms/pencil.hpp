#pragma once

#include "core/sparse/factor.hpp"
#include "model/terms/interpolant.hpp"

// The Leroux, proper CAR and BYM2 models all need det(pA + qB) along a line of matrices. If A has k null vectors and B
// has m, it is c · q^k p^m Π(pλ + q) over the other generalised eigenvalues λ. With those in [a, b], take
//
//     y = log((q + ap) / (q + bp)),   so that   (pλ + q) / (pb + q) = ((λ − a) + (b − λ) eʸ) / (b − a).
//
// The whole line, ends included, is then the short interval log(a/b) ≤ y ≤ 0, and the log of each factor is analytic
// within π of it. So a polynomial in y converges geometrically, and needs a few dozen factorisations on any map.

namespace lapwing::model {

/// The weights p and q of A and B. Both are given, so that neither is found by subtraction when it is tiny.
struct Blend {
  double p = 0;
  double q = 0;
};

/// The coordinate y, for eigenvalues in [low, high].
struct SpectralAxis {
  double low = 0;
  double high = 0;

  /// Leaves room beyond rough estimates of the extreme eigenvalues.
  static SpectralAxis around(double least, double greatest);
  double coordinate(Blend blend) const;
  /// The inverse of coordinate(), with p + q = 1.
  Blend blend(double coordinate) const;
};

/// Two positive semi-definite matrices on one pattern.
struct Pencil {
  Analysis analysis;
  Vector a;  ///< Entry by entry of the pattern.
  Vector b;
  Index a_nullity = 0;
  Index b_nullity = 0;

  /// Fills in the entries of pA + qB.
  void fill(Blend blend, Span entries) const;
  /// log det(pA + qB) − k log q − m log p: the part that is finite at both ends. It takes one factorisation.
  double regular_part(Blend blend) const;
  /// Interpolates, in y, a function of the blend and its regular part. The error is about 1e-8 for each row of the
  /// matrices, and between 1e-6 and `loosest`.
  Interpolant interpolate(SpectralAxis axis, double loosest,
                          const std::function<double(Blend, double)>& function) const;
};

/// Pencil::regular_part() at the cost of a short polynomial.
class DeterminantCurve {
 public:
  DeterminantCurve(const Pencil& pencil, SpectralAxis axis);

  double operator()(Blend blend) const { return remainder_(axis_.coordinate(blend)) + trend(blend); }

 private:
  double trend(Blend blend) const;

  SpectralAxis axis_;
  Index eigenvalues_;
  Interpolant remainder_;
};

}  // namespace lapwing::model
