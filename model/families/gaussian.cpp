#include "core/normal.hpp"
#include "core/random.hpp"
#include "model/families/registry.hpp"

namespace lapwing::model {
namespace {

/// log Φ(z), by its asymptotic series where Φ would underflow.
double log_normal_cdf(double z) {
  if (z > -30) return std::log(normal_cdf(z));
  return -0.5 * (z * z + log_two_pi) - std::log(-z) + std::log1p((3 / (z * z) - 1) / (z * z));
}

class Gaussian final : public Distribution {
 public:
  std::string_view name() const override { return "gaussian"; }
  Response response() const override { return Response::identity; }
  bool is_gaussian() const override { return true; }

  double bend_length(View parameters) const override { return parameters[0]; }

  void log_kernel(View y, View eta, const Given& given, Span value) const override {
    const double precision = 1 / square(sd(given));
    for (Index i = 0; i < count(eta); ++i) value[i] = -0.5 * precision * square(y[i] - eta[i]);
  }
  void derivatives(View y, View eta, const Given& given, Span value, Span slope, Span curvature) const override {
    log_kernel(y, eta, given, value);
    const double precision = 1 / square(sd(given));
    for (Index i = 0; i < count(eta); ++i) {
      slope[i] = precision * (y[i] - eta[i]);
      curvature[i] = precision;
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
  static double sd(const Given& given) { return given.parameters[0]; }
};

}  // namespace

FamilyEntry gaussian_family() {
  return {.distribution = std::make_shared<Gaussian>(), .dispersion = "noise.sd", .is_sd = true, .start = 0.5};
}

}  // namespace lapwing::model
