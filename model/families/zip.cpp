#include "core/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "model/families/zip.cpp"
#include <hwy/foreach_target.h>

#include "model/families/kernel-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace lapwing::model::HWY_NAMESPACE {

void expand_zip(View ys, View eta, double probability, Span value, Span slope, Span curvature) {
  // A zero has probability p + (1 − p)e^−μ = p (1 + e^(odds − μ)).
  const double odds = -logit(std::max(probability, 1e-300));
  const auto kernel = [=](Pack y, Pack log_mean) HWY_ATTR {
    const Pack mean = exp(hn::Min(log_mean, all(200)));
    const Softplus poisson = expand_softplus(all(odds) - mean);  // its slope is the chance that a zero is the Poisson's
    const auto zero = y == all(0);
    return Expansion{hn::IfThenElse(zero, poisson.value, y * log_mean - mean),
                     hn::IfThenElse(zero, hn::Neg(poisson.slope * mean), y - mean),
                     hn::IfThenElse(zero, (poisson.slope - poisson.curvature * mean) * mean, mean)};
  };
  expand(kernel, ys, eta, value, slope, curvature);
}

}  // namespace lapwing::model::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lapwing::model {
namespace {

/// Zero with probability p, and otherwise Poisson with mean e^η.
class ZeroInflatedPoisson final : public CountDistribution {
 public:
  std::string_view name() const override { return "zip"; }
  bool is_log_concave() const override { return false; }

  void derivatives(View ys, View eta, const Given& given, Span value, Span slope, Span curvature) const override {
    LAPWING_DISPATCH(expand_zip)(ys, eta, given.parameters[0], value, slope, curvature);
  }
  double log_constant(double y, const Given& given) const override {
    return y == 0 ? std::log(std::max(p(given), 1e-300)) : std::log1p(-p(given)) - log_gamma(y + 1);
  }

  double mean(double eta, const Given& given) const override { return (1 - p(given)) * std::exp(eta); }
  double variance(double eta, const Given& given) const override {
    return mean(eta, given) * (1 + p(given) * std::exp(eta));
  }
  double saturated(double y, const Given& given) const override {
    return y == 0 ? 0 : x_log_y(y, y) - y + log_constant(y, given);
  }
  double draw(double eta, const Given& given, Random& random) const override {
    return random.uniform() < p(given) ? 0 : random.poisson(std::exp(eta));
  }

 private:
  static double p(const Given& given) { return given.parameters[0]; }
  double tail(double y, double eta, const Given& given, bool upper) const override {
    return (upper ? 0 : p(given)) + (1 - p(given)) * incomplete_gamma(y + 1, std::exp(eta), !upper);
  }
};

}  // namespace

FamilyEntry zip_family() {
  return {.distribution = std::make_shared<ZeroInflatedPoisson>(),
          .dispersion = "zip.probability",
          .high = 1,
          .default_prior = "uniform(0, 1)",
          .start = 0.1};
}

}  // namespace lapwing::model
#endif
