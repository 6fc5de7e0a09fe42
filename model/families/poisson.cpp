#include "model/families/registry.hpp"
#include "model/plans/site_plan.hpp"

namespace lapwing::model {
namespace {

class Poisson final : public CountDistribution {
 public:
  bool is_poisson() const override { return true; }

  double log_constant(double y, const Given&) const override { return -log_gamma(y + 1); }
  double variance(double eta, const Given&) const override { return std::exp(eta); }
  double saturated(double y, const Given&) const override { return x_log_y(y, y) - y - log_gamma(y + 1); }
  double draw(double eta, const Given&, Random& random) const override { return random.poisson(std::exp(eta)); }

 private:
  void expand(View y, View eta, const Given&, Outputs out) const override { kernels().poisson(y, eta, out); }
  double tail(double y, double eta, const Given&, bool upper) const override {
    return incomplete_gamma(y + 1, std::exp(eta), !upper);
  }
};

}  // namespace

FamilyEntry poisson_family(const FamilyContext& /*context*/) { return {std::make_shared<Poisson>()}; }

FamilyEntry multinomial_family(const FamilyContext& /*context*/) {
  return {std::make_shared<Poisson>(), {}, multinomial_plan()};
}

}  // namespace lapwing::model
