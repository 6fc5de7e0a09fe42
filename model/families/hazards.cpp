#include "model/families/registry.hpp"
#include "model/plans/site_plan.hpp"

namespace lapwing::model {
namespace {

/// Whether a time at risk ended in the event, under the hazard e^η · shape · t^(shape − 1). Without a hyperparameter
/// the shape is 1. The values that are known of each row are the logs of its exit, entry and expected hazard.
class Hazard final : public Expanded {
 public:
  explicit Hazard(bool is_relative) : is_relative_(is_relative) {}

  Response response() const override { return Response::exp; }
  Support support() const override { return Support::events; }
  bool is_log_concave() const override { return !is_relative_; }
  double exposure(const Given& given) const override { return at_risk(given, 1); }

  double log_constant(double, const Given&) const override { return 0; }
  /// The cumulative hazard, so that a response less its mean is the martingale residual.
  double mean(double eta, const Given& given) const override { return std::exp(eta) * at_risk(given, shape(given)); }
  double variance(double eta, const Given& given) const override { return mean(eta, given); }
  double guess(double y, const Given& given) const override { return std::log((y + 0.5) / exposure(given)); }
  double saturated(double y, const Given& given) const override {
    if (y == 0) return 0;
    const double rate = shape(given) * std::exp((shape(given) - 1) * given.value(0)) / at_risk(given, shape(given));
    const double expected = std::exp(given.value(2));
    return expected < rate ? std::log(rate) - 1 + expected / rate : given.value(2);
  }

  // A new response needs the follow-up that a patient would have had, which the data do not hold.
  double log_probability(double, double, double, const Given&) const override { return 0; }
  double draw(double, const Given&, Random&) const override { return not_a_number; }

 private:
  static double shape(const Given& given) { return given.parameters.empty() ? 1 : given.parameters[0]; }
  static double at_risk(const Given& given, double power) {
    return std::exp(power * given.value(0)) - std::exp(power * given.value(1));
  }
  void expand(View y, View eta, const Given& given, Outputs out) const override {
    kernels().hazard(y, eta, given.column(0, y.size()), given.column(1, y.size()),
                     is_relative_ ? given.column(2, y.size()) : View(), shape(given), out);
  }

  bool is_relative_;
};

}  // namespace

FamilyEntry weibull_family(const FamilyContext& context) {
  return {std::make_shared<Hazard>(context.has_expected_hazard),
          {{.name = "weibull.shape", .default_prior = "lognormal(0, 1)", .start = 1}},
          weibull_plan()};
}

FamilyEntry cox_family(const FamilyContext& context) {
  return {std::make_shared<Hazard>(context.has_expected_hazard), {}, cox_plan()};
}

}  // namespace lapwing::model
