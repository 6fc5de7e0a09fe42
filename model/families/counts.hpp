#pragma once

#include "core/family.hpp"
#include "model/names.hpp"

namespace lapwing::model {

/// A distribution on 0, 1, 2, …, which gets its interval probabilities from its tails.
class CountDistribution : public Distribution {
 public:
  void log_kernel(Outcomes outcomes, View eta, double dispersion, Span value) const final {
    derivatives(outcomes, eta, dispersion, value, {}, {});
  }
  double log_probability(double low, double high, double trials, double eta, double dispersion) const final;

 protected:
  /// P(Y ≤ y), or P(Y > y) if `upper`, for 0 ≤ y < largest(trials).
  virtual double tail(double y, double trials, double eta, double dispersion, bool upper) const = 0;
  virtual double largest(double /*trials*/) const { return infinity; }

 private:
  double log_mass(double y, double trials, double eta, double dispersion) const;
};

}  // namespace lapwing::model
