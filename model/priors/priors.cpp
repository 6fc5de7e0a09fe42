#include "model/priors/density.hpp"

#include "core/normal.hpp"

namespace lapwing::model {
namespace {

/// The prior of a hyperparameter h, given as the density of h^power.
class RestatedPrior final : public Prior {
 public:
  RestatedPrior(std::string text, Density density, int power, Conjugate conjugate)
      : text_(std::move(text)), density_(std::move(density)), power_(power), conjugate_(conjugate) {}

  std::string text() const override { return text_; }
  double low() const override { return root(power_ > 0 ? density_.low : density_.high); }
  double high() const override { return root(power_ > 0 ? density_.high : density_.low); }
  bool proper() const override { return static_cast<bool>(density_.below); }
  Conjugate conjugate() const override { return conjugate_; }

  double log_density(double value) const override {
    if (!(value >= low() && value <= high()) || std::isinf(value)) return -infinity;
    if (power_ == 1) return density_.log_density(value);
    value = std::clamp(value, least_sd, 1 / least_sd);
    return density_.log_density(raised(value)) + std::numbers::ln2 + (power_ - 1) * std::log(value);
  }

  double to_probit(double value) const override {
    if (value <= low()) return -infinity;
    if (value >= high()) return infinity;
    const double given = raised(value);
    const double below = density_.below(given);
    const double z = below < 0.5 ? probit(below) : -probit(density_.above(given));
    return power_ > 0 ? z : -z;
  }

  double from_probit(double z) const override {
    const double tail = normal_cdf(-std::abs(z));
    if (tail == 0) return z < 0 ? low() : high();
    const double given = (z < 0) == (power_ > 0) ? density_.with_below(tail) : density_.with_above(tail);
    const double value = root(std::clamp(given, density_.low, density_.high));
    // Even the middle quantiles of gamma(0.001, 0.001) leave the range of a double.
    return std::min(power_ == 1 ? value : std::max(value, least_sd), 1 / least_sd);
  }

  Tails tails() const override {
    const auto [zero, far] = density_.tails;
    if (power_ == 1) return {zero, far};
    return power_ == 2 ? Tails{2 * zero + 1, 2 * far - 1} : Tails{2 * far - 3, 2 * zero + 3};
  }

 private:
  static constexpr double least_sd = 1e-150;  // Its square and that's reciprocal are still normal numbers.

  double raised(double value) const {
    const double given = power_ == 1 ? value : power_ == 2 ? value * value : 1 / (value * value);
    return std::clamp(given, density_.low, density_.high);
  }
  double root(double given) const {
    return power_ == 1 ? given : power_ == 2 ? std::sqrt(given) : 1 / std::sqrt(given);
  }

  std::string text_;
  Density density_;
  int power_;
  Conjugate conjugate_;
};

Prior::Conjugate conjugate_form(const Density& density, int power) {
  if (!density.below) return {-power / 2.0, 0};
  return density.gamma_power * power == -2 ? density.gamma : Prior::Conjugate{};
}

}  // namespace

std::shared_ptr<const Prior> make_prior(const PriorCall& call, const PriorTarget& target) {
  return make_prior(call, density_of(call), target);
}

std::shared_ptr<const Prior> make_prior(const PriorCall& call, const Density& density, const PriorTarget& target) {
  if (density.sd_power != 0 && !target.is_sd) {
    throw InputError(fmt::format("`{}` is not defined for `{}`; choose another prior", call.function, target.name));
  }
  const int power = density.sd_power != 0 ? density.sd_power : target.power;
  const double low = std::pow(power > 0 ? target.low : target.high, power);
  const double high = std::pow(power > 0 ? target.high : target.low, power);
  const bool is_on_correlation = call.function.starts_with("pc_cor") && high == 1;
  if (std::isfinite(density.high) && !is_on_correlation && (density.low < low || density.high > high)) {
    throw InputError(fmt::format("it leaves the range of `{}`, which is {:g} to {:g}", target.name, low, high));
  }
  const bool whole_sd = target.is_sd && low == 0 && high == infinity;
  return std::make_shared<RestatedPrior>(target.name + " ~ " + call.text(), truncated(density, low, high), power,
                                         whole_sd ? conjugate_form(density, power) : Prior::Conjugate{});
}

}  // namespace lapwing::model
