#pragma once

#include "model/families/registry.hpp"

namespace lapwing::model {

/// A distribution on 0, 1, 2, …, which gets its interval probabilities from its tails. Unless it says otherwise, η is
/// the log of its mean.
class CountDistribution : public Distribution {
 public:
  Response response() const override { return Response::exp; }
  double mean(double eta, const Given&) const override { return std::exp(eta); }
  double guess(double y, const Given&) const override { return std::log(y + 0.5); }
  void log_kernel(View y, View eta, const Given& given, Span value) const final {
    derivatives(y, eta, given, value, {}, {});
  }
  double log_probability(double low, double high, double eta, const Given& given) const final;

 protected:
  /// P(Y ≤ y), or P(Y > y) if `upper`, for 0 ≤ y < largest(given).
  virtual double tail(double y, double eta, const Given& given, bool upper) const = 0;

 private:
  double log_mass(double y, double eta, const Given& given) const;
};

}  // namespace lapwing::model
