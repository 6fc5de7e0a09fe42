#include "model/families/bases.hpp"

namespace lapwing::model {
namespace {

/// Less than this is taken to have underflowed.
constexpr double least_mass = 1e-280;

class Weighted final : public Adapted {
 public:
  Weighted(SharedDistribution base, Index kind) : Adapted(std::move(base)), kind_(kind) {}

  double weight(const Given& given) const override { return given.value(kind_); }
  double log_constant(double y, const Given& given) const override {
    return weight(given) * base().log_constant(y, given);
  }
  double saturated(double y, const Given& given) const override { return weight(given) * base().saturated(y, given); }

 private:
  void expand(View y, View eta, const Given& given, Outputs out) const override {
    Adapted::expand(y, eta, given, out);
    const View weights = given.column(kind_, eta.size());
    for (const Span values : {out.value, out.slope, out.curvature}) {
      for (Index i = 0; i < count(values); ++i) values[i] *= weights[i];
    }
  }

  Index kind_;
};

}  // namespace

void Expanded::derivatives(View y, View eta, const Given& given, Span value, Span slope, Span curvature) const {
  expand(y, eta, given, {value.first(eta.size()), slope.first(eta.size()), curvature.first(eta.size())});
}

double Expanded::log_density(double y, double eta, const Given& given) const {
  double kernel = 0;
  log_kernel({&y, 1}, {&eta, 1}, given, {&kernel, 1});
  return kernel + log_constant(y, given);
}

double Expanded::saturated(double y, const Given& given) const {
  if (!restraint(y, y, given).both()) return 0;  // The response becomes certain as η runs off.
  double eta = guess(y, given);
  double best = -infinity;
  for (int iteration = 0; iteration < 50; ++iteration) {
    double value = 0;
    double slope = 0;
    double curvature = 0;
    derivatives({&y, 1}, {&eta, 1}, given, {&value, 1}, {&slope, 1}, {&curvature, 1});
    best = std::max(best, value);
    const double step = slope / std::max({curvature, std::abs(slope), 1e-300});
    if (step * slope < 1e-12) break;
    eta += step;
  }
  return best + log_constant(y, given);
}

double CountDistribution::log_probability(double low, double high, double eta, const Given& given) const {
  const double last = largest(given);
  low = std::max(std::ceil(low), 0.0);
  high = std::min(std::floor(high), last);
  if (low > high) return -infinity;
  if (low == high) return log_density(low, eta, given);

  // Subtract within the tail that the interval lies in, so that nothing cancels.
  const bool upper = mean(eta, given) < low;
  const auto beyond = [&](double y) {
    if (y < 0 || y >= last) return (y < 0) == upper ? 1.0 : 0.0;
    return tail(y, eta, given, upper);
  };
  const double mass = upper ? beyond(low - 1) - beyond(high) : beyond(high) - beyond(low - 1);
  if (mass > least_mass) return std::log(mass);
  // So far out, the count at the near end holds nearly all the mass.
  return log_density(upper ? low : high, eta, given);
}

double ContinuousDistribution::log_probability(double low, double high, double eta, const Given& given) const {
  const double first = response() == Response::identity ? -infinity : 0;
  const double last = largest(given);
  low = std::max(low, first);
  high = std::min(high, last);
  if (low >= high) return -infinity;
  const bool upper = low > first && (high == last || mean(eta, given) < low);
  const auto beyond = [&](double y) {
    if (y == first || y == last) return (y == first) == upper ? 1.0 : 0.0;
    return tail(y, eta, given, upper);
  };
  const double mass = upper ? beyond(low) - beyond(high) : beyond(high) - beyond(low);
  // So far out, it is enough that the likelihood goes on falling.
  return mass > least_mass ? std::log(mass)
                           : std::min(log_density(upper ? low : high, eta, given), std::log(least_mass));
}

void Adapted::expand(View y, View eta, const Given& given, Outputs out) const {
  if (out.slope.empty()) return base_->log_kernel(y, eta, given, out.value);
  base_->derivatives(y, eta, given, out.value, out.slope, out.curvature);
}

SharedDistribution weighted(SharedDistribution base, Index kind) {
  return std::make_shared<Weighted>(std::move(base), kind);
}

}  // namespace lapwing::model
