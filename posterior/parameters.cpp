#include "posterior/parameters.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <numbers>

#include "core/marginal.hpp"
#include "os/numbers.hpp"

namespace lapwing::posterior {
namespace {

using core::Index;
using Density = std::function<double(double)>;

// Keeps the record short: a curve is only drawn.
double four_digits(double value) {
  if (value == 0 || !std::isfinite(value)) return value;
  std::array<char, 16> text{};
  const char* end = std::to_chars(text.data(), text.data() + text.size(), value, std::chars_format::scientific, 3).ptr;
  os::from_chars(text.data(), end, value);
  return value;
}

Value prior_curve(const Marginal& posterior, const Density& density, Interval support) {
  constexpr int points = 40;
  const double first = posterior.quantile(0.001);
  const double last = posterior.quantile(0.999);
  const double low = std::max(support.low, first - (last - first) / 4);
  const double high = std::min(support.high, last + (last - first) / 4);
  core::Vector at;
  core::Vector heights;
  for (int k = 0; k < points && high > low; ++k) {
    // Chebyshev points crowd towards the ends, where priors bend most.
    const double x = std::lerp(low, high, (1 - std::cos(std::numbers::pi * (k + 0.5) / points)) / 2);
    if (!at.empty() && four_digits(x) <= at.back()) continue;
    at.push_back(std::clamp(four_digits(x), low, high));
    heights.push_back(four_digits(density(at.back())));
  }
  return Value().set("x", at).set("density", heights);
}

// The order from which the moments of θ^power are infinite, if θ has density θ^a near 0 and θ^-b far out.
double first_infinite_moment(const core::Prior::Tails& tails, double power) {
  return power > 0 ? (tails.at_infinity - 1) / power : (tails.at_zero + 1) / -power;
}

class ParameterList {
 public:
  explicit ParameterList(bool integrated) : integrated_(integrated) {}

  void add_coefficient(const std::string& name, const Marginal& marginal, double order, core::CoefficientPrior prior) {
    add(name, marginal, order, true);
    if (std::isinf(prior.sd)) return;
    const auto density = [&](double x) { return std::exp(prior.log_density(x)); };
    parameters_.prior_curves.set(name, prior_curve(marginal, density, {-core::infinity, core::infinity}));
  }

  void add_hyperparameter(const core::Hyperparameter& each, const Marginal& marginal, const Value& priors) {
    add_power(each, each.name, marginal, 1);
    if (!each.is_sd) return;
    for (const int power : {2, -2}) {
      if (priors[each.name_of(power)].is_null()) parameters_.restatements.push_back(parameters_.names.size());
      add_power(each, each.name_of(power), marginal, power);
    }
  }

  // An engine's own marginal of a variance or precision replaces the one that follows from the sd.
  void add_other(const core::NamedMarginal& other) {
    const std::vector<std::string>& names = parameters_.names;
    const auto same = std::find(names.begin(), names.end(), other.name);
    if (same == names.end()) return add(other.name, other.marginal);
    parameters_.marginals[same - names.begin()] = other.marginal;
  }

  Parameters finished() { return std::move(parameters_); }

 private:
  void add(const std::string& name, Marginal marginal, double order = core::infinity, bool warns = false) {
    if (integrated_) marginal = core::without_moments_from(std::move(marginal), order);
    if (integrated_ && order <= 2 && warns) {
      parameters_.warnings.push_back(
          fmt::format("the posterior {} of `{}` {} not exist, as its tail is too heavy; use its quantiles",
                      order <= 1 ? "mean and sd" : "sd", name, order <= 1 ? "do" : "does"));
    }
    parameters_.names.push_back(name);
    parameters_.marginals.push_back(std::move(marginal));
  }

  void add_power(const core::Hyperparameter& each, const std::string& name, const Marginal& marginal, double power) {
    if (each.fixed) return add(name, core::point_mass(std::pow(*each.fixed, power)));
    // A precision has no mean under any prior that lets the sd reach 0, nor has a range under its usual prior,
    // which is no cause for alarm.
    add(name, power == 1 ? marginal : core::power_of(marginal, power), first_infinite_moment(each.tails, power),
        power == 1 && each.is_sd);
    const core::Prior& prior = *each.prior;
    if (!prior.proper()) return;
    const auto density = [&](double x) {
      const double theta = std::pow(x, 1 / power);
      return std::exp(prior.log_density(theta)) * (power == 1 ? 1 : std::abs(theta / (power * x)));
    };
    const double one_end = std::pow(prior.low(), power);
    const double other_end = std::pow(prior.high(), power);
    const Interval support{std::min(one_end, other_end), std::max(one_end, other_end)};
    parameters_.prior_curves.set(name, prior_curve(parameters_.marginals.back(), density, support));
  }

  bool integrated_;
  Parameters parameters_;
};

}  // namespace

Parameters list_parameters(const core::Problem& problem, const core::Inference& inference, bool integrated) {
  const auto marginal_at = [](const std::vector<Marginal>& marginals, std::size_t k) {
    return k < marginals.size() ? marginals[k] : Marginal();
  };
  ParameterList list(integrated);
  for (std::size_t k = 0; k < problem.coefficient_names.size(); ++k) {
    const std::string& name = problem.coefficient_names[k];
    const double order = k < problem.coefficient_moments.size() ? problem.coefficient_moments[k] : core::infinity;
    list.add_coefficient(name, marginal_at(inference.coefficients, k), order, problem.coefficient_priors[k]);
  }
  for (std::size_t k = 0; k < problem.hyperparameters.size(); ++k) {
    list.add_hyperparameter(problem.hyperparameters[k], marginal_at(inference.hyperparameters, k), problem.priors);
  }
  for (const core::NamedMarginal& other : inference.others) list.add_other(other);
  return list.finished();
}

}  // namespace lapwing::posterior
