#include "model/families/registry.hpp"

namespace lapwing::model {
namespace {

/// With mean μ and variance μ + μ²/size.
class NegativeBinomial final : public CountDistribution {
 public:
  double log_constant(double y, const Given& given) const override {
    return log_rising_ratio(given.parameters[0], y) - log_gamma(y + 1);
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
  void expand(View y, View eta, const Given& given, Outputs out) const override {
    kernels().negbin(y, eta, given.parameters[0], out);
  }
  double tail(double y, double eta, const Given& given, bool upper) const override {
    const double size = given.parameters[0];
    const double log_odds = eta - std::log(size);
    return log_odds < 0 ? incomplete_beta(y + 1, size, logistic(log_odds), !upper)
                        : incomplete_beta(size, y + 1, logistic(-log_odds), upper);
  }
};

}  // namespace

FamilyEntry negbin_family(const FamilyContext& /*context*/) {
  return {std::make_shared<NegativeBinomial>(),
          {{.name = "negbin.size", .default_prior = "gamma(2, 0.1)", .start = 15}}};
}

}  // namespace lapwing::model
