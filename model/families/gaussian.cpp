#include "model/families/registry.hpp"

namespace lapwing::model {
namespace {

/// The value that is known of each row multiplies its precision. Without a hyperparameter, it is that precision.
class Gaussian final : public Distribution {
 public:
  explicit Gaussian(const FamilyContext& context)
      : is_known_(context.has_known_sd), typical_(1 / std::sqrt(context.precision)) {}

  Response response() const override { return Response::identity; }
  bool is_gaussian() const override { return true; }

  double bend_length(View parameters) const override { return typical_ * noise(parameters); }

  void log_kernel(View y, View eta, const Given& given, Span value) const override {
    const double precision = 1 / square(noise(given.parameters));
    for (Index i = 0; i < count(eta); ++i) value[i] = -0.5 * precision * given.values[i] * square(y[i] - eta[i]);
  }
  void derivatives(View y, View eta, const Given& given, Span value, Span slope, Span curvature) const override {
    log_kernel(y, eta, given, value);
    const double precision = 1 / square(noise(given.parameters));
    for (Index i = 0; i < count(eta); ++i) {
      curvature[i] = precision * given.values[i];
      slope[i] = curvature[i] * (y[i] - eta[i]);
    }
  }
  double log_constant(double, const Given& given) const override { return -std::log(sd(given)) - 0.5 * log_two_pi; }
  double log_probability(double low, double high, double eta, const Given& given) const override {
    // Reflect the interval into the lower tail, where Φ is accurate.
    const bool reflect = low - eta > eta - high;
    const double near = log_normal_cdf((reflect ? eta - low : high - eta) / sd(given));
    const double far = log_normal_cdf((reflect ? eta - high : low - eta) / sd(given));
    return near + std::log(-std::expm1(far - near));
  }

  double mean(double eta, const Given&) const override { return eta; }
  double variance(double, const Given& given) const override { return square(sd(given)); }
  double guess(double y, const Given&) const override { return y; }
  double saturated(double y, const Given& given) const override { return log_constant(y, given); }
  double draw(double eta, const Given& given, Random& random) const override {
    return eta + sd(given) * random.normal();
  }

 private:
  double noise(View parameters) const { return is_known_ ? 1 : parameters[0]; }
  double sd(const Given& given) const { return noise(given.parameters) / std::sqrt(given.value(0)); }

  bool is_known_;
  double typical_;  // a row's sd, over the noise
};

}  // namespace

std::vector<HyperparameterRequest> noise_parameters(const FamilyContext& context) {
  if (context.has_known_sd) return {};
  const double scale = context.scale * std::sqrt(context.precision);
  return {
      {.name = "noise.sd", .is_sd = true, .default_prior = fmt::format("pc({}, 0.01)", 3 * scale), .start = scale / 2}};
}

FamilyEntry gaussian_family(const FamilyContext& context) {
  return {std::make_shared<Gaussian>(context), noise_parameters(context)};
}

}  // namespace lapwing::model
