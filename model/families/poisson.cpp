#define LAPWING_AVX512
#include "core/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "model/families/poisson.cpp"
#include <hwy/foreach_target.h>

#include "model/families/kernel-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace lapwing::model::HWY_NAMESPACE {

void expand_poisson(View ys, View eta, Span value, Span slope, Span curvature) {
  const auto kernel = [](Pack y, Pack log_mean) HWY_ATTR {
    const Pack mean = exp(log_mean);
    return Expansion{y * log_mean - mean, y - mean, mean};
  };
  expand(kernel, ys, eta, value, slope, curvature);
}

}  // namespace lapwing::model::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lapwing::model {
namespace {

class Poisson final : public CountDistribution {
 public:
  std::string_view name() const override { return "poisson"; }

  void derivatives(View ys, View eta, const Given&, Span value, Span slope, Span curvature) const override {
    LAPWING_DISPATCH(expand_poisson)(ys, eta, value, slope, curvature);
  }
  double log_constant(double y, const Given&) const override { return -log_gamma(y + 1); }

  double variance(double eta, const Given&) const override { return std::exp(eta); }
  double saturated(double y, const Given&) const override { return x_log_y(y, y) - y - log_gamma(y + 1); }
  double draw(double eta, const Given&, Random& random) const override { return random.poisson(std::exp(eta)); }

 private:
  double tail(double y, double eta, const Given&, bool upper) const override {
    return incomplete_gamma(y + 1, std::exp(eta), !upper);
  }
};

}  // namespace

FamilyEntry poisson_family() { return {.distribution = std::make_shared<Poisson>()}; }

}  // namespace lapwing::model
#endif
