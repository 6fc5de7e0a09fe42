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

  void log_kernel(Outcomes outcomes, View eta, double sd, Span value) const override {
    const double precision = 1 / square(sd);
    for (Index i = 0; i < count(eta); ++i) value[i] = -0.5 * precision * square(outcomes.y[i] - eta[i]);
  }
  void derivatives(Outcomes outcomes, View eta, double sd, Span value, Span slope, Span curvature) const override {
    log_kernel(outcomes, eta, sd, value);
    const double precision = 1 / square(sd);
    for (Index i = 0; i < count(eta); ++i) {
      slope[i] = precision * (outcomes.y[i] - eta[i]);
      curvature[i] = precision;
    }
  }
  double log_constant(double, double, double sd) const override { return -std::log(sd) - 0.5 * log_two_pi; }
  double log_probability(double low, double high, double, double eta, double sd) const override {
    // Reflect the interval into the lower tail, where Φ is accurate.
    const bool reflect = low - eta > eta - high;
    const double near = log_normal_cdf((reflect ? eta - low : high - eta) / sd);
    const double far = log_normal_cdf((reflect ? eta - high : low - eta) / sd);
    return near + std::log(-std::expm1(far - near));
  }

  double mean(double, double eta, double) const override { return eta; }
  double variance(double, double, double sd) const override { return square(sd); }
  double guess(double y, double) const override { return y; }
  double saturated(double y, double trials, double sd) const override { return log_constant(y, trials, sd); }
  double draw(double, double eta, double sd, Random& random) const override { return eta + sd * random.normal(); }
};

}  // namespace

FamilyEntry gaussian_family() {
  return {.distribution = std::make_shared<Gaussian>(), .dispersion = "noise.sd", .is_sd = true, .start = 0.5};
}

}  // namespace lapwing::model
