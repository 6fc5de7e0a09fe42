#pragma once

#include <memory>

#include "core/family.hpp"
#include "core/random.hpp"
#include "core/special.hpp"
#include "model/families/kernels.hpp"
#include "model/names.hpp"

// What the families have in common.

namespace lapwing::model {

using SharedDistribution = std::shared_ptr<const Distribution>;

/// A distribution with one function for its kernel and derivatives.
class Expanded : public Distribution {
 public:
  void log_kernel(View y, View eta, const Given& given, Span value) const final {
    expand(y, eta, given, {value.first(eta.size()), {}, {}});
  }
  void derivatives(View y, View eta, const Given& given, Span value, Span slope, Span curvature) const final;
  /// By Newton's method.
  double saturated(double y, const Given& given) const override;

 protected:
  virtual void expand(View y, View eta, const Given& given, Outputs out) const = 0;
  double log_density(double y, double eta, const Given& given) const;
};

/// A distribution on 0, 1, 2, …, which gets its interval probabilities from its tails. Unless it says otherwise, η is
/// the log of its mean.
class CountDistribution : public Expanded {
 public:
  Response response() const override { return Response::exp; }
  Support support() const override { return Support::counts; }
  double mean(double eta, const Given&) const override { return std::exp(eta); }
  double guess(double y, const Given&) const override { return std::log(y + 0.5); }
  double log_probability(double low, double high, double eta, const Given& given) const final;

 protected:
  /// P(Y ≤ y), or P(Y > y) if `upper`, for 0 ≤ y < largest(given).
  virtual double tail(double y, double eta, const Given& given, bool upper) const = 0;
};

/// Successes, with η their log odds. The first value that is known of each row is its number of trials.
class SuccessDistribution : public CountDistribution {
 public:
  Response response() const final { return Response::logistic; }
  Support support() const final { return Support::successes; }
  double largest(const Given& given) const final { return given.value(0); }
  double exposure(const Given& given) const final { return given.value(0); }
  double mean(double eta, const Given& given) const final { return largest(given) * logistic(eta); }
  double guess(double y, const Given& given) const final { return logit((y + 0.5) / (largest(given) + 1)); }

 protected:
  static double log_choose(double trials, double y) {
    return log_gamma(trials + 1) - log_gamma(y + 1) - log_gamma(trials - y + 1);
  }
};

/// A distribution with a density, which gets its interval probabilities from its tails.
class ContinuousDistribution : public Expanded {
 public:
  double log_probability(double low, double high, double eta, const Given& given) const final;

 protected:
  /// P(Y ≤ y), or P(Y > y) if `upper`, for y inside the support.
  virtual double tail(double y, double eta, const Given& given, bool upper) const = 0;
};

/// A change to another distribution. Whatever it does not override is that one's.
class Adapted : public Expanded {
 public:
  explicit Adapted(SharedDistribution base) : base_(std::move(base)) {}

  Response response() const override { return base_->response(); }
  Support support() const override { return base_->support(); }
  bool is_log_concave() const override { return base_->is_log_concave(); }
  double bend_length(View parameters) const override { return base_->bend_length(parameters); }
  double largest(const Given& given) const override { return base_->largest(given); }
  double exposure(const Given& given) const override { return base_->exposure(given); }
  Restraint restraint(double low, double high, const Given& given) const override {
    return base_->restraint(low, high, given);
  }
  bool mean_follows_link() const override { return base_->mean_follows_link(); }
  double log_constant(double y, const Given& given) const override { return base_->log_constant(y, given); }
  double log_probability(double low, double high, double eta, const Given& given) const override {
    return base_->log_probability(low, high, eta, given);
  }
  double mean(double eta, const Given& given) const override { return base_->mean(eta, given); }
  double variance(double eta, const Given& given) const override { return base_->variance(eta, given); }
  double guess(double y, const Given& given) const override { return base_->guess(y, given); }
  double saturated(double y, const Given& given) const override { return base_->saturated(y, given); }
  double draw(double eta, const Given& given, Random& random) const override { return base_->draw(eta, given, random); }

 protected:
  const Distribution& base() const { return *base_; }
  void expand(View y, View eta, const Given& given, Outputs out) const override;

 private:
  SharedDistribution base_;
};

/// Its log likelihood times the value of that kind that is known of each row.
SharedDistribution weighted(SharedDistribution base, Index kind);
/// With another inverse link. `typical` is the mean of the responses, or of the proportions.
SharedDistribution linked(SharedDistribution base, Response response, double typical);
/// Whether `linked` can give a distribution with the one inverse link the other.
bool can_link(Response own, Response other);

double draw_beta(double a, double b, Random& random);
double draw_student(double df, Random& random);

}  // namespace lapwing::model
