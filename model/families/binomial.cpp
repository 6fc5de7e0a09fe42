#include "model/families/registry.hpp"

namespace lapwing::model {
namespace {

class Binomial final : public SuccessDistribution {
 public:
  double log_constant(double y, const Given& given) const override { return log_choose(largest(given), y); }
  double variance(double eta, const Given& given) const override {
    return largest(given) * logistic(eta) * logistic(-eta);
  }
  double saturated(double y, const Given& given) const override {
    const double trials = largest(given);
    return x_log_y(y, y / trials) + x_log_y(trials - y, 1 - y / trials) + log_constant(y, given);
  }
  double draw(double eta, const Given& given, Random& random) const override {
    return random.binomial(largest(given), logistic(eta));
  }

 private:
  void expand(View y, View eta, const Given& given, Outputs out) const override {
    kernels().binomial(y, eta, given.column(0, y.size()), out);
  }
  double tail(double y, double eta, const Given& given, bool upper) const override {
    const double trials = largest(given);
    // Pass whichever of p and 1 − p is small, as the other may round to 1.
    return eta < 0 ? incomplete_beta(y + 1, trials - y, logistic(eta), !upper)
                   : incomplete_beta(trials - y, y + 1, logistic(-eta), upper);
  }
};

}  // namespace

FamilyEntry binomial_family(const FamilyContext& /*context*/) { return {std::make_shared<Binomial>()}; }

}  // namespace lapwing::model
