#include "core/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "model/families/binomial.cpp"
#include <hwy/foreach_target.h>

#include "core/random.hpp"
#include "core/special.hpp"
#include "model/families/counts.hpp"
#include "model/families/kernel-inl.hpp"
#include "model/families/registry.hpp"

HWY_BEFORE_NAMESPACE();
namespace lapwing::model::HWY_NAMESPACE {

using namespace packs::HWY_NAMESPACE;

void expand_binomial(Outcomes outcomes, View eta, Span value, Span slope, Span curvature) {
  const auto kernel = [](Pack y, Pack trials, Pack log_odds) HWY_ATTR {
    const Softplus normaliser = expand_softplus(log_odds);
    return Expansion{y * log_odds - trials * normaliser.value, y - trials * normaliser.slope,
                     trials * normaliser.curvature};
  };
  expand(kernel, outcomes, eta, value, slope, curvature);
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

  void derivatives(Outcomes outcomes, View eta, double, Span value, Span slope, Span curvature) const override {
    LAPWING_DISPATCH(expand_binomial)(outcomes, eta, value, slope, curvature);
  }
  double log_constant(double y, double trials, double) const override {
    return log_gamma(trials + 1) - log_gamma(y + 1) - log_gamma(trials - y + 1);
  }

  double mean(double trials, double eta, double) const override { return trials * logistic(eta); }
  double variance(double trials, double eta, double) const override { return trials * logistic(eta) * logistic(-eta); }
  double guess(double y, double trials) const override { return logit((y + 0.5) / (trials + 1)); }
  double saturated(double y, double trials, double) const override {
    return x_log_y(y, y / trials) + x_log_y(trials - y, 1 - y / trials) + log_constant(y, trials, 0);
  }
  double draw(double trials, double eta, double, Random& random) const override {
    return random.binomial(trials, logistic(eta));
  }

 private:
  double tail(double y, double trials, double eta, double, bool upper) const override {
    // Pass whichever of p and 1 − p is small, as the other may round to 1.
    return eta < 0 ? incomplete_beta(y + 1, trials - y, logistic(eta), !upper)
                   : incomplete_beta(trials - y, y + 1, logistic(-eta), upper);
  }
  double largest(double trials) const override { return trials; }
};

}  // namespace

FamilyEntry binomial_family() { return {.distribution = std::make_shared<Binomial>()}; }

}  // namespace lapwing::model
#endif
