// Counts whose zeros have a cause of their own. The last hyperparameter is the probability of that cause.
#include <array>

#include "model/families/registry.hpp"
#include "model/plans/site_plan.hpp"

namespace lapwing::model {
namespace {

double p_zero(const Given& given) { return std::max(given.parameters.back(), 1e-300); }

/// A zero with probability p, and otherwise a count of the base.
class ZeroMixture : public Adapted {
 public:
  using Adapted::Adapted;

  Restraint restraint(double low, double high, const Given& given) const override {
    const Restraint own = base().restraint(low, high, given);
    return {own.floor && low > 0, own.ceiling && (low > 0 || given.parameters.back() == 0)};
  }
  double log_constant(double y, const Given& given) const override {
    return y == 0 ? std::log(p_zero(given)) : std::log1p(-p_zero(given)) + base().log_constant(y, given);
  }
  double log_probability(double low, double high, double eta, const Given& given) const override {
    if (high < 0) return -infinity;
    const double counted = std::log1p(-p_zero(given)) + base().log_probability(low, high, eta, given);
    return low > 0 ? counted : std::log(p_zero(given)) + softplus(counted - std::log(p_zero(given)));
  }
  double mean(double eta, const Given& given) const override { return (1 - p_zero(given)) * base().mean(eta, given); }
  double variance(double eta, const Given& given) const override {
    return (1 - p_zero(given)) * (base().variance(eta, given) + p_zero(given) * square(base().mean(eta, given)));
  }
  double saturated(double y, const Given& given) const override {
    return y == 0 ? 0 : std::log1p(-p_zero(given)) + base().saturated(y, given);
  }
  double draw(double eta, const Given& given, Random& random) const override {
    return random.uniform() < p_zero(given) ? 0 : base().draw(eta, given, random);
  }
};

/// The base has zeros too, and its kernel at 0 is their log probability.
class ZeroInflated final : public ZeroMixture {
 public:
  using ZeroMixture::ZeroMixture;
  bool is_log_concave() const override { return false; }

 private:
  void expand(View y, View eta, const Given& given, Outputs out) const override {
    Adapted::expand(y, eta, given, out);
    kernels().inflate(y, -logit(p_zero(given)), out);
  }
};

/// The base has no zeros (Mullahy 1986).
class Hurdle final : public ZeroMixture {
 public:
  using ZeroMixture::ZeroMixture;
  double saturated(double y, const Given& given) const override {
    return y == 0 ? log_constant(y, given) : ZeroMixture::saturated(y, given);
  }

 private:
  void expand(View y, View eta, const Given& given, Outputs out) const override {
    Adapted::expand(y, eta, given, out);
    for (const Span values : {out.value, out.slope, out.curvature}) {
      for (Index i = 0; i < count(values); ++i) values[i] = y[i] == 0 ? 0 : values[i];
    }
  }
};

class WithoutZeros final : public Adapted {
 public:
  using Adapted::Adapted;

  bool is_log_concave() const override { return base().is_poisson(); }
  bool mean_follows_link() const override { return false; }
  Restraint restraint(double low, double high, const Given&) const override { return {low > 1, high < infinity}; }

  double log_probability(double low, double high, double eta, const Given& given) const override {
    return base().log_probability(std::max(low, 1.0), high, eta, given) - std::log(positive(eta, given));
  }
  double mean(double eta, const Given& given) const override {
    return eta == -infinity ? 0 : std::max(base().mean(eta, given) / positive(eta, given), 1.0);
  }
  double variance(double eta, const Given& given) const override {
    const double second = (base().variance(eta, given) + square(base().mean(eta, given))) / positive(eta, given);
    return std::max(second - square(mean(eta, given)), 0.0);
  }
  double guess(double y, const Given&) const override { return std::log(std::max(y - 0.5, 0.5)); }
  double saturated(double y, const Given& given) const override {
    return Expanded::saturated(y, given);  // NOLINT(bugprone-parent-virtual-call): the base's best η is not this one's
  }
  double draw(double eta, const Given& given, Random& random) const override {
    if (eta == -infinity) return 0;
    while (positive(eta, given) > 0.01) {
      if (const double y = base().draw(eta, given, random); y > 0) return y;
    }
    double left = random.uniform();
    for (double y = 1;; ++y) {
      const double mass = std::exp(log_density(y, eta, given));
      left -= mass;
      if (!(left > 0 && mass > 1e-17)) return y;
    }
  }

 private:
  /// P(Y > 0) under the base.
  double positive(double eta, const Given& given) const {
    return std::max(-std::expm1(base().log_probability(0, 0, eta, given)), 1e-300);
  }

  void expand(View y, View eta, const Given& given, Outputs out) const override {
    static constexpr std::array<double, batch_size> zeros{};
    std::array<std::array<double, batch_size>, 3> scratch;  // NOLINT(*-member-init): filled before it is read
    const Outputs zero{Span(scratch[0].data(), out.value.size()), Span(scratch[1].data(), out.slope.size()),
                       Span(scratch[2].data(), out.curvature.size())};
    Adapted::expand(y, eta, given, out);
    Adapted::expand(View(zeros.data(), eta.size()), eta, given, zero);
    kernels().truncate(zero, out);
  }
};

template <class Mixture>
FamilyEntry with_zeros(FamilyEntry counts, const std::string& prefix, double start) {
  counts.distribution = std::make_shared<Mixture>(counts.distribution);
  counts.parameters.push_back(
      {.name = prefix + ".probability", .high = 1, .default_prior = "uniform(0, 1)", .start = start});
  return counts;
}

FamilyEntry hurdle_of(Family family, const FamilyContext& context) {
  FamilyEntry counts = family_entry(family, context);
  counts.distribution = std::make_shared<WithoutZeros>(counts.distribution);
  if (!context.has_zero_formula) return with_zeros<Hurdle>(std::move(counts), "hurdle", 0.3);
  counts.plan = two_part_plan();
  return counts;
}

}  // namespace

FamilyEntry zip_family(const FamilyContext& context) {
  return with_zeros<ZeroInflated>(family_entry(Family::poisson, context), "zip", 0.1);
}

FamilyEntry zinb_family(const FamilyContext& context) {
  return with_zeros<ZeroInflated>(family_entry(Family::negbin, context), "zinb", 0.1);
}

FamilyEntry hurdle_family(const FamilyContext& context) { return hurdle_of(Family::poisson, context); }

FamilyEntry hurdle_negbin_family(const FamilyContext& context) { return hurdle_of(Family::negbin, context); }

}  // namespace lapwing::model
