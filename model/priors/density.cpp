#include "model/priors/density.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <numbers>

#include "core/normal.hpp"
#include "core/special.hpp"
#include "core/text.hpp"
#include "lapwing/error.hpp"

namespace lapwing::model {
namespace {

namespace math = boost::math;
namespace policies = math::policies;
constexpr policies::policy<policies::promote_double<false>, policies::overflow_error<policies::ignore_error>,
                           policies::domain_error<policies::ignore_error>,
                           policies::evaluation_error<policies::ignore_error>>
    quiet;

Density flat(View /*arguments*/) {
  return {.low = -infinity, .log_density = [](double) { return 0.0; }, .tails = {0, 0}};
}

Density normal(View arguments) {
  const double mean = arguments[0];
  const double sd = arguments[1];
  const double constant = -std::log(sd) - 0.5 * log_two_pi;
  return {.low = -infinity,
          .log_density = [=](double v) { return constant - 0.5 * square((v - mean) / sd); },
          .below = [=](double v) { return normal_cdf((v - mean) / sd); },
          .above = [=](double v) { return normal_cdf((mean - v) / sd); },
          .with_below = [=](double p) { return mean + sd * probit(p); },
          .with_above = [=](double p) { return mean - sd * probit(p); },
          .tails = {.at_zero = 0}};
}

Density gamma_density(View arguments) {
  const double shape = arguments[0];
  const double rate = arguments[1];
  const double constant = shape * std::log(rate) - log_gamma(shape);
  return {.log_density = [=](double v) { return constant + x_log_y(shape - 1, v) - rate * v; },
          .below = [=](double v) { return incomplete_gamma(shape, rate * v, false); },
          .above = [=](double v) { return incomplete_gamma(shape, rate * v, true); },
          .with_below = [=](double p) { return math::gamma_p_inv(shape, p, quiet) / rate; },
          .with_above = [=](double p) { return math::gamma_q_inv(shape, p, quiet) / rate; },
          .tails = {.at_zero = shape - 1}};
}

Density inverse_gamma(View arguments) {
  const Density inverse = gamma_density(arguments);
  return {.log_density = [f = inverse.log_density](double v) { return v > 0 ? f(1 / v) - 2 * std::log(v) : -infinity; },
          .below = [f = inverse.above](double v) { return f(1 / v); },
          .above = [f = inverse.below](double v) { return f(1 / v); },
          .with_below = [f = inverse.with_above](double p) { return 1 / f(p); },
          .with_above = [f = inverse.with_below](double p) { return 1 / f(p); },
          .tails = {.at_infinity = arguments[0] + 1}};
}

Density lognormal(View arguments) {
  const Density logged = normal(arguments);
  return {
      .log_density = [f = logged.log_density](double v) { return v > 0 ? f(std::log(v)) - std::log(v) : -infinity; },
      .below = [f = logged.below](double v) { return f(std::log(v)); },
      .above = [f = logged.above](double v) { return f(std::log(v)); },
      .with_below = [f = logged.with_below](double p) { return std::exp(f(p)); },
      .with_above = [f = logged.with_above](double p) { return std::exp(f(p)); }};
}

Density exponential(View arguments) {
  const double rate = arguments[0];
  return {.log_density = [=, constant = std::log(rate)](double v) { return constant - rate * v; },
          .below = [=](double v) { return -std::expm1(-rate * v); },
          .above = [=](double v) { return std::exp(-rate * v); },
          .with_below = [=](double p) { return -std::log1p(-p) / rate; },
          .with_above = [=](double p) { return -std::log(p) / rate; },
          .tails = {.at_zero = 0}};
}

Density half_normal(View arguments) { return truncated(normal(Vector{0, arguments[0]}), 0, infinity); }

Density half_cauchy(View arguments) {
  constexpr double quarter_turn = std::numbers::pi / 2;
  const double scale = arguments[0];
  return {.log_density = [=](double v) { return -std::log(quarter_turn * scale) - std::log1p(square(v / scale)); },
          .below = [=](double v) { return std::atan2(v, scale) / quarter_turn; },
          .above = [=](double v) { return std::atan2(scale, v) / quarter_turn; },
          .with_below = [=](double p) { return scale * std::tan(quarter_turn * p); },
          .with_above = [=](double p) { return scale / std::tan(quarter_turn * p); },
          .tails = {0, 2}};
}

Density uniform(View arguments) {
  const double low = arguments[0];
  const double high = arguments[1];
  if (low >= high) throw InputError("`low` must be less than `high`");
  const double width = high - low;
  return {.low = low,
          .high = high,
          .log_density = [constant = -std::log(width)](double) { return constant; },
          .below = [=](double v) { return (v - low) / width; },
          .above = [=](double v) { return (high - v) / width; },
          .with_below = [=](double p) { return low + p * width; },
          .with_above = [=](double p) { return high - p * width; },
          .tails = {.at_zero = low > 0 ? infinity : 0}};
}

/// Stretched over (low, high) if those are given.
Density beta_density(View arguments) {
  const double a = arguments[0];
  const double b = arguments[1];
  const Density span = uniform(arguments.size() > 2 ? arguments.subspan(2) : View(Vector{0, 1}));
  const double low = span.low;
  const double high = span.high;
  const double width = high - low;
  const double constant = log_gamma(a + b) - log_gamma(a) - log_gamma(b) - std::log(width);
  return {
      .low = low,
      .high = high,
      .log_density =
          [=](double v) { return constant + x_log_y(a - 1, (v - low) / width) + x_log_y(b - 1, (high - v) / width); },
      .below = [=](double v) { return incomplete_beta(a, b, (v - low) / width, false); },
      .above = [=](double v) { return incomplete_beta(b, a, (high - v) / width, false); },
      .with_below = [=](double p) { return low + width * math::ibeta_inv(a, b, p, quiet); },
      .with_above = [=](double p) { return high - width * math::ibeta_inv(b, a, p, quiet); },
      .tails = {.at_zero = low > 0   ? infinity
                           : low < 0 ? 0
                                     : a - 1}};
}

/// P(σ > u) = α (Simpson et al. 2017).
Density penalised_complexity(View arguments) {
  if (arguments[1] >= 1) throw InputError("`alpha` is a probability, and must lie between 0 and 1");
  return exponential(Vector{-std::log(arguments[1]) / arguments[0]});
}

/// The shrinkage factor 1 / (1 + ωv) is uniform.
Density shrinkage(View arguments) {
  const double omega = arguments[0];
  return {.log_density = [=](double v) { return std::log(omega) - 2 * std::log1p(omega * v); },
          .below = [=](double v) { return omega * v / (1 + omega * v); },
          .above = [=](double v) { return 1 / (1 + omega * v); },
          .with_below = [=](double p) { return p / (1 - p) / omega; },
          .with_above = [=](double p) { return (1 - p) / p / omega; },
          .tails = {0, 2}};
}

struct PriorEntry {
  std::string function;
  Density (*make)(View);
  std::vector<std::string> parameters;
  std::size_t optional = 0;  // The last so many may all be left out.
};

const PriorEntry& prior_entry(const std::string& function) {
  static const std::vector<PriorEntry> entries = {
      {"flat", flat, {}},
      {"normal", normal, {"mean", "sd"}},
      {"gamma", gamma_density, {"shape", "rate"}},
      {"inverse_gamma", inverse_gamma, {"shape", "scale"}},
      {"lognormal", lognormal, {"meanlog", "sdlog"}},
      {"exponential", exponential, {"rate"}},
      {"half_normal", half_normal, {"sd"}},
      {"half_cauchy", half_cauchy, {"scale"}},
      {"uniform", uniform, {"low", "high"}},
      {"beta", beta_density, {"a", "b", "low", "high"}, 2},
      {"pc", penalised_complexity, {"u", "alpha"}},
      {"shrinkage", shrinkage, {"omega"}},
  };
  std::vector<std::string> names;
  for (const PriorEntry& entry : entries) {
    if (entry.function == function) return entry;
    names.push_back(entry.function);
  }
  throw InputError(fmt::format("there is no prior `{}`; the choices are {}", function, listed(names, names.size())));
}

}  // namespace

std::string PriorCall::text() const {
  if (function == "flat") return function;
  std::string inside;
  for (const double argument : arguments) inside += fmt::format("{}{:.8g}", inside.empty() ? "" : ", ", argument);
  return function + '(' + inside + ')';
}

const std::vector<std::string>& prior_parameters(const std::string& function) {
  return prior_entry(function).parameters;
}

Density density_of(const PriorCall& call) {
  const PriorEntry& entry = prior_entry(call.function);
  const auto required = std::span(entry.parameters).first(entry.parameters.size() - entry.optional);
  if (call.arguments.size() != entry.parameters.size() && call.arguments.size() != required.size()) {
    throw InputError(fmt::format("`{}` takes {}", call.function, required.empty() ? "no arguments" : listed(required)));
  }
  for (std::size_t k = 0; k < call.arguments.size(); ++k) {
    const std::string& name = entry.parameters[k];
    const bool is_place = name.starts_with("mean") || name == "low" || name == "high";
    if (!std::isfinite(call.arguments[k])) throw InputError(fmt::format("`{}` must be finite", name));
    if (!is_place && call.arguments[k] <= 0) throw InputError(fmt::format("`{}` must be positive", name));
  }
  return entry.make(call.arguments);
}

}  // namespace lapwing::model
