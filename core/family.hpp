#pragma once

#include <string_view>

#include "core/types.hpp"

namespace lapwing::core {

class Random;

/// The inverse link, which takes a predictor to the scale of the fitted values.
enum class Response { identity, exp, logistic };

/// What the distribution of a response depends on besides its predictor: the values that are known of its row, such
/// as a number of trials, and the family's hyperparameters. Each family says how many of each it has.
struct Given {
  View values;             ///< From this row's first value on; those of the rows after it follow directly.
  std::size_t stride = 1;  ///< From one kind of value to the next.
  View parameters;

  double value(std::size_t kind) const { return values[kind * stride]; }
  View column(std::size_t kind, std::size_t rows) const { return values.subspan(kind * stride, rows); }
};

/// The distribution of one response given its predictor η, offset included. Its log density is log_kernel +
/// log_constant. It holds no state.
class Distribution {
 public:
  virtual ~Distribution() = default;

  virtual std::string_view name() const = 0;
  virtual Response response() const = 0;
  /// Whether the log density is quadratic in η, so that the Gaussian approximation is exact.
  virtual bool is_gaussian() const { return false; }
  virtual bool is_log_concave() const { return true; }
  /// The change in η over which the log probability of an interval departs from any one quadratic.
  virtual double bend_length(View /*parameters*/) const { return 1; }
  /// The largest possible response.
  virtual double largest(const Given& /*given*/) const { return infinity; }

  /// The part of the log density that depends on η, row by row. This is the hot loop of every engine. It is never NaN
  /// for finite η.
  virtual void log_kernel(View y, View eta, const Given& given, Span value) const = 0;
  /// The same with its first derivative, and minus its second.
  virtual void derivatives(View y, View eta, const Given& given, Span value, Span slope, Span curvature) const = 0;
  virtual double log_constant(double y, const Given& given) const = 0;
  /// log P(low ≤ Y ≤ high), accurate where it is tiny. Either end may be infinite.
  virtual double log_probability(double low, double high, double eta, const Given& given) const = 0;

  virtual double mean(double eta, const Given& given) const = 0;
  virtual double variance(double eta, const Given& given) const = 0;
  /// A finite η near the one that fits y best, to start from. It is given no hyperparameters.
  virtual double guess(double y, const Given& given) const = 0;
  /// The log density at the η that fits y best.
  virtual double saturated(double y, const Given& given) const = 0;
  virtual double draw(double eta, const Given& given, Random& random) const = 0;
};

}  // namespace lapwing::core
