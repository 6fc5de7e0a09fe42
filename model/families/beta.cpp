#include "model/families/registry.hpp"

namespace lapwing::model {
namespace {

/// With mean p and variance p(1 − p)/(1 + φ) (Ferrari and Cribari-Neto 2004).
class Beta final : public ContinuousDistribution {
 public:
  Response response() const override { return Response::logistic; }
  Support support() const override { return Support::proportion; }
  bool is_log_concave() const override { return false; }
  double largest(const Given&) const override { return 1; }

  double log_constant(double y, const Given& given) const override {
    return log_gamma(phi(given)) - std::log(y * (1 - y));
  }
  double mean(double eta, const Given&) const override { return logistic(eta); }
  double variance(double eta, const Given& given) const override {
    return logistic(eta) * logistic(-eta) / (1 + phi(given));
  }
  /// A response close to 0 or 1 is likelier to come from a wide distribution than from a mean as extreme.
  double guess(double y, const Given&) const override { return logit(std::clamp(y, 1e-3, 1 - 1e-3)); }
  double draw(double eta, const Given& given, Random& random) const override {
    const double drawn = draw_beta(phi(given) * logistic(eta), phi(given) * logistic(-eta), random);
    return std::clamp(drawn, 1e-300, 1 - 1e-10);  // Tables keep ten digits.
  }

 private:
  static double phi(const Given& given) { return std::clamp(given.parameters[0], 1e-15, 1e30); }
  void expand(View y, View eta, const Given& given, Outputs out) const override {
    kernels().beta(y, eta, phi(given), out);
  }
  double tail(double y, double eta, const Given& given, bool upper) const override {
    return incomplete_beta(phi(given) * logistic(eta), phi(given) * logistic(-eta), y, upper);
  }
};

}  // namespace

double draw_beta(double a, double b, Random& random) {
  // A gamma variable of shape a is one of shape a + 1 times U^(1/a), whose log cannot underflow.
  const auto log_gamma_variable = [&](double shape) {
    const double raised = std::log(random.gamma(shape + 1));
    return raised + std::log(random.uniform()) / shape;
  };
  const double first = log_gamma_variable(a);
  return logistic(first - log_gamma_variable(b));
}

FamilyEntry beta_family(const FamilyContext& context) {
  const double mean = context.responses.mean;
  const double start = mean * (1 - mean) / square(context.responses.sd);
  return {std::make_shared<Beta>(),
          {{.name = "beta.phi", .default_prior = "gamma(1, 0.01)", .start = std::isfinite(start) ? start : 10}}};
}

}  // namespace lapwing::model
