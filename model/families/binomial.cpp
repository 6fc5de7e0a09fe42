#define LAPWING_AVX512
#include "core/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "model/families/binomial.cpp"
#include <hwy/foreach_target.h>

#include "model/families/kernel-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace lapwing::model::HWY_NAMESPACE {

void expand_binomial(View ys, View eta, View sizes, Span value, Span slope, Span curvature) {
  const auto kernel = [](Pack y, Pack log_odds, Pack trials) HWY_ATTR {
    const Softplus normaliser = expand_softplus(log_odds);
    return Expansion{y * log_odds - trials * normaliser.value, y - trials * normaliser.slope,
                     trials * normaliser.curvature};
  };
  expand(kernel, ys, eta, value, slope, curvature, sizes);
}

}  // namespace lapwing::model::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lapwing::model {
namespace {

class Binomial final : public CountDistribution {
 public:
  std::string_view name() const override { return "binomial"; }
  Response response() const override { return Response::logistic; }
  /// The one value that is known of each row is its number of trials.
  double largest(const Given& given) const override { return given.value(0); }

  void derivatives(View ys, View eta, const Given& given, Span value, Span slope, Span curvature) const override {
    LAPWING_DISPATCH(expand_binomial)(ys, eta, given.column(0, ys.size()), value, slope, curvature);
  }
  double log_constant(double y, const Given& given) const override {
    const double trials = largest(given);
    return log_gamma(trials + 1) - log_gamma(y + 1) - log_gamma(trials - y + 1);
  }

  double mean(double eta, const Given& given) const override { return largest(given) * logistic(eta); }
  double variance(double eta, const Given& given) const override {
    return largest(given) * logistic(eta) * logistic(-eta);
  }
  double guess(double y, const Given& given) const override { return logit((y + 0.5) / (largest(given) + 1)); }
  double saturated(double y, const Given& given) const override {
    const double trials = largest(given);
    return x_log_y(y, y / trials) + x_log_y(trials - y, 1 - y / trials) + log_constant(y, given);
  }
  double draw(double eta, const Given& given, Random& random) const override {
    return random.binomial(largest(given), logistic(eta));
  }

 private:
  double tail(double y, double eta, const Given& given, bool upper) const override {
    const double trials = largest(given);
    // Pass whichever of p and 1 − p is small, as the other may round to 1.
    return eta < 0 ? incomplete_beta(y + 1, trials - y, logistic(eta), !upper)
                   : incomplete_beta(trials - y, y + 1, logistic(-eta), upper);
  }
};

}  // namespace

FamilyEntry binomial_family() { return {.distribution = std::make_shared<Binomial>()}; }

}  // namespace lapwing::model
#endif
