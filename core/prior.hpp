#pragma once

#include <string>

#include "core/types.hpp"

namespace lapwing::core {

/// The prior of one hyperparameter, on its natural scale. One given on a variance or precision is restated for the sd.
class Prior {
 public:
  virtual ~Prior() = default;

  /// As the user would write it, with the name that it was given on: "bym.iid.precision ~ gamma(1, 0.01)".
  virtual std::string text() const = 0;
  /// The ends of its support; either may be infinite.
  virtual double low() const = 0;
  virtual double high() const = 0;
  /// Normalised if the prior is proper.
  virtual double log_density(double value) const = 0;
  virtual bool proper() const = 0;
  /// Φ⁻¹ of the distribution function, and its inverse, accurate far into both tails. For proper priors only.
  virtual double to_probit(double value) const = 0;
  virtual double from_probit(double probit) const = 0;

  /// The density behaves as value^at_zero near 0 and as value^-at_infinity far out. A power is infinite where the
  /// density falls faster than any, or the support ends sooner. These decide which posterior moments exist.
  struct Tails {
    double at_zero = infinity;
    double at_infinity = infinity;
  };
  virtual Tails tails() const = 0;

  /// For an sd: the density of its precision τ is ∝ τ^(shape − 1) exp(−rate τ). NaN if it is not of that form.
  struct Conjugate {
    double shape = not_a_number;
    double rate = not_a_number;
  };
  virtual Conjugate conjugate() const { return {}; }
};

}  // namespace lapwing::core
