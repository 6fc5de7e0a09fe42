#pragma once

#include <string_view>

#include "core/types.hpp"

namespace lapwing::core {

class Random;

/// The inverse link, which takes a predictor to the scale of the fitted values.
enum class Response { identity, exp, logistic };

/// Observations side by side. `trials` is 1 outside the binomial family.
struct Outcomes {
  View y;
  View trials;
};

/// The distribution of one response given its predictor η, offset included, and at most one hyperparameter, the
/// `dispersion`. Its log density is log_kernel + log_constant. It holds no state.
class Distribution {
 public:
  virtual ~Distribution() = default;

  virtual std::string_view name() const = 0;
  virtual Response response() const = 0;
  /// Whether the log density is quadratic in η, so that the Gaussian approximation is exact.
  virtual bool is_gaussian() const { return false; }
  virtual bool is_log_concave() const { return true; }

  /// The part of the log density that depends on η, element by element. This is the hot loop of every engine. It is
  /// never NaN for finite η.
  virtual void log_kernel(Outcomes outcomes, View eta, double dispersion, Span value) const = 0;
  /// The same with its first derivative, and minus its second.
  virtual void derivatives(Outcomes outcomes, View eta, double dispersion, Span value, Span slope,
                           Span curvature) const = 0;
  virtual double log_constant(double y, double trials, double dispersion) const = 0;
  /// log P(low ≤ Y ≤ high), accurate where it is tiny. Either end may be infinite.
  virtual double log_probability(double low, double high, double trials, double eta, double dispersion) const = 0;

  virtual double mean(double trials, double eta, double dispersion) const = 0;
  virtual double variance(double trials, double eta, double dispersion) const = 0;
  /// A finite η near the one that fits y best, to start from.
  virtual double guess(double y, double trials) const = 0;
  /// The log density at the η that fits y best.
  virtual double saturated(double y, double trials, double dispersion) const = 0;
  virtual double draw(double trials, double eta, double dispersion, Random& random) const = 0;
};

}  // namespace lapwing::core
