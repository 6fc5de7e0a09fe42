#pragma once

#include "core/types.hpp"

namespace lapwing::core {

class Random;

/// The inverse link, which takes a predictor to the scale of the fitted values.
enum class Response { identity, exp, logistic, normal_cdf, gompertz };

/// What a response can be.
enum class Support {
  real,
  positive,
  proportion,  ///< Strictly between 0 and 1.
  counts,
  successes,  ///< Counts up to a number of trials.
  events,     ///< 1 if a time at risk ended in the event, and 0 if it was censored.
  none,       ///< The site is a factor of the prior, and belongs to no row.
};

inline bool is_discrete(Support support) { return support >= Support::counts && support <= Support::events; }

/// Whether a likelihood falls without limit as its predictor falls, and as it rises.
struct Restraint {
  bool floor = true;
  bool ceiling = true;

  bool both() const { return floor && ceiling; }
};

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
  /// The most rows that one call is given, so that scratch space can live on the stack.
  static constexpr Index batch_size = 256;

  virtual ~Distribution() = default;

  virtual Response response() const = 0;
  virtual Support support() const { return Support::real; }
  /// Whether it is the Poisson with a log link and nothing more, for which some methods and priors are made.
  virtual bool is_poisson() const { return false; }
  /// Whether the log density is quadratic in η, so that the Gaussian approximation is exact.
  virtual bool is_gaussian() const { return false; }
  virtual bool is_log_concave() const { return true; }
  /// The change in η over which the log probability of an interval departs from any one quadratic.
  virtual double bend_length(View /*parameters*/) const { return 1; }
  /// The largest possible response.
  virtual double largest(const Given& /*given*/) const { return infinity; }
  /// The row's trials or time at risk.
  virtual double exposure(const Given& /*given*/) const { return 1; }
  /// The power of the row's likelihood. The log density includes it, and log_probability() does not.
  virtual double weight(const Given& /*given*/) const { return 1; }
  /// Of a response between `low` and `high`.
  virtual Restraint restraint(double low, double high, const Given& given) const {
    return {low > (support() == Support::real ? -infinity : 0), high < largest(given)};
  }
  /// Whether the mean is proportional to the inverse link of η.
  virtual bool mean_follows_link() const { return true; }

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
