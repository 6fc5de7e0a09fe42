#include "model/families/registry.hpp"

namespace lapwing::model {
namespace {

/// A binomial whose probability is beta distributed, with mean p. Two trials of one row have the correlation ρ.
class BetaBinomial final : public SuccessDistribution {
 public:
  bool is_log_concave() const override { return false; }

  double log_constant(double y, const Given& given) const override {
    const double trials = largest(given);
    return (y == 0 ? 0 : log_choose(trials, y)) - log_rising_ratio(sum(given), trials) - trials * std::log(sum(given));
  }
  double variance(double eta, const Given& given) const override {
    return mean(eta, given) * logistic(-eta) * (1 + (largest(given) - 1) * given.parameters[0]);
  }
  double draw(double eta, const Given& given, Random& random) const override {
    return random.binomial(largest(given), draw_beta(sum(given) * logistic(eta), sum(given) * logistic(-eta), random));
  }

 private:
  /// Of the beta's two parameters.
  static double sum(const Given& given) { return std::clamp(1 / given.parameters[0] - 1, 1e-15, 1e30); }

  void expand(View y, View eta, const Given& given, Outputs out) const override {
    kernels().betabinomial(y, eta, given.column(0, y.size()), sum(given), out);
  }

  /// Sums the masses on the side of y that is away from the mean, until they no longer count.
  double tail(double y, double eta, const Given& given, bool upper) const override {
    const double trials = largest(given);
    const bool sums_upper = y >= mean(eta, given);
    // The lower side is the upper one of the failures.
    const double a = sum(given) * logistic(sums_upper ? eta : -eta);
    const double b = sum(given) * logistic(sums_upper ? -eta : eta);
    double mass = std::exp(log_density(sums_upper ? y + 1 : y, eta, given));
    double total = mass;
    for (double k = sums_upper ? y + 1 : trials - y; k < trials && (b < 1 || mass > 1e-17 * total); ++k) {
      mass *= (trials - k) / (k + 1) * (k + a) / std::max(trials - k - 1 + b, 1e-300);
      total += mass;
    }
    return upper == sums_upper ? total : 1 - total;
  }
};

}  // namespace

FamilyEntry betabinomial_family(const FamilyContext& /*context*/) {
  return {std::make_shared<BetaBinomial>(),
          {{.name = "betabinomial.rho", .high = 1, .default_prior = "beta(0.5, 1)", .start = 0.01}}};
}

}  // namespace lapwing::model
