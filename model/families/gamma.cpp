#include "model/families/registry.hpp"

namespace lapwing::model {
namespace {

/// With mean μ = e^η and variance μ²/shape.
class Gamma final : public ContinuousDistribution {
 public:
  Response response() const override { return Response::exp; }
  Support support() const override { return Support::positive; }

  double log_constant(double y, const Given& given) const override {
    return shape(given) * std::log(shape(given) * y) - std::log(y) - log_gamma(shape(given));
  }
  double mean(double eta, const Given&) const override { return std::exp(eta); }
  double variance(double eta, const Given& given) const override { return std::exp(2 * eta) / shape(given); }
  double guess(double y, const Given&) const override { return std::log(y); }
  double draw(double eta, const Given& given, Random& random) const override {
    return std::max(std::exp(eta) * random.gamma(shape(given)) / shape(given), 1e-300);
  }

 private:
  static double shape(const Given& given) { return given.parameters[0]; }
  void expand(View y, View eta, const Given& given, Outputs out) const override {
    kernels().gamma(y, eta, shape(given), out);
  }
  double tail(double y, double eta, const Given& given, bool upper) const override {
    return incomplete_gamma(shape(given), shape(given) * y * std::exp(-eta), upper);
  }
};

}  // namespace

FamilyEntry gamma_family(const FamilyContext& context) {
  const double start = 2 * square(context.responses.mean / context.responses.sd);
  return {std::make_shared<Gamma>(),
          {{.name = "gamma.shape", .default_prior = "gamma(1, 0.01)", .start = std::isfinite(start) ? start : 10}}};
}

}  // namespace lapwing::model
