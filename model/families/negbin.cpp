#include "core/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "model/families/negbin.cpp"
#include <hwy/foreach_target.h>

#include "model/families/kernel-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace lapwing::model::HWY_NAMESPACE {

void expand_negbin(View ys, View eta, double size, Span value, Span slope, Span curvature) {
  const double log_size = std::log(size);
  const auto kernel = [=](Pack y, Pack log_mean) HWY_ATTR {
    const Softplus normaliser = expand_softplus(log_mean - all(log_size));
    const Pack weight = y + all(size);
    return Expansion{y * log_mean - weight * normaliser.value, y - weight * normaliser.slope,
                     weight * normaliser.curvature};
  };
  expand(kernel, ys, eta, value, slope, curvature);
}

}  // namespace lapwing::model::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lapwing::model {
namespace {

/// With mean μ and variance μ + μ²/size.
class NegativeBinomial final : public CountDistribution {
 public:
  std::string_view name() const override { return "negbin"; }

  void derivatives(View ys, View eta, const Given& given, Span value, Span slope, Span curvature) const override {
    LAPWING_DISPATCH(expand_negbin)(ys, eta, given.parameters[0], value, slope, curvature);
  }
  double log_constant(double y, const Given& given) const override {
    const double size = given.parameters[0];
    // log Γ(y + size) / (Γ(size) size^y), by Stirling's series where its parts would cancel.
    const double ratio = size > 1e5 ? (y + size - 0.5) * std::log1p(y / size) - y - y / (12 * size * (y + size))
                                    : log_gamma(y + size) - log_gamma(size) - y * std::log(size);
    return ratio - log_gamma(y + 1);
  }

  double variance(double eta, const Given& given) const override {
    return std::exp(eta) * (1 + std::exp(eta) / given.parameters[0]);
  }
  double saturated(double y, const Given& given) const override {
    const double size = given.parameters[0];
    return x_log_y(y, y) - (y + size) * std::log1p(y / size) + log_constant(y, given);
  }
  double draw(double eta, const Given& given, Random& random) const override {
    const double size = given.parameters[0];
    return random.poisson(std::exp(eta) * random.gamma(size) / size);
  }

 private:
  double tail(double y, double eta, const Given& given, bool upper) const override {
    const double size = given.parameters[0];
    const double log_odds = eta - std::log(size);
    return log_odds < 0 ? incomplete_beta(y + 1, size, logistic(log_odds), !upper)
                        : incomplete_beta(size, y + 1, logistic(-log_odds), upper);
  }
};

}  // namespace

FamilyEntry negbin_family() {
  return {.distribution = std::make_shared<NegativeBinomial>(),
          .dispersion = "negbin.size",
          .default_prior = "gamma(2, 0.1)",
          .start = 15};
}

}  // namespace lapwing::model
#endif
