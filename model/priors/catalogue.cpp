// The priors that are too short for a file each.
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <numbers>

#include "core/normal.hpp"
#include "core/special.hpp"
#include "model/priors/density.hpp"

namespace lapwing::model {
namespace {

namespace math = boost::math;
namespace policies = math::policies;
constexpr policies::policy<policies::promote_double<false>, policies::overflow_error<policies::ignore_error>,
                           policies::domain_error<policies::ignore_error>,
                           policies::evaluation_error<policies::ignore_error>>
    quiet;

}  // namespace

Density flat_prior(View /*arguments*/) {
  return {.low = -infinity, .log_density = [](double) { return 0.0; }, .tails = {0, 0}};
}

Density normal_prior(View arguments) {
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

Density gamma_prior(View arguments) {
  const double shape = arguments[0];
  const double rate = arguments[1];
  const double constant = shape * std::log(rate) - log_gamma(shape);
  return {.log_density = [=](double v) { return constant + x_log_y(shape - 1, v) - rate * v; },
          .below = [=](double v) { return incomplete_gamma(shape, rate * v, false); },
          .above = [=](double v) { return incomplete_gamma(shape, rate * v, true); },
          .with_below = [=](double p) { return math::gamma_p_inv(shape, p, quiet) / rate; },
          .with_above = [=](double p) { return math::gamma_q_inv(shape, p, quiet) / rate; },
          .tails = {.at_zero = shape - 1},
          .gamma_power = 1,
          .gamma = {shape, rate}};
}

Density inverse_gamma_prior(View arguments) {
  const Density inverse = gamma_prior(arguments);
  return {.log_density = [f = inverse.log_density](double v) { return v > 0 ? f(1 / v) - 2 * std::log(v) : -infinity; },
          .below = [f = inverse.above](double v) { return f(1 / v); },
          .above = [f = inverse.below](double v) { return f(1 / v); },
          .with_below = [f = inverse.with_above](double p) { return 1 / f(p); },
          .with_above = [f = inverse.with_below](double p) { return 1 / f(p); },
          .tails = {.at_infinity = arguments[0] + 1},
          .gamma_power = -1,
          .gamma = inverse.gamma};
}

Density lognormal_prior(View arguments) {
  const Density logged = normal_prior(arguments);
  return {
      .log_density = [f = logged.log_density](double v) { return v > 0 ? f(std::log(v)) - std::log(v) : -infinity; },
      .below = [f = logged.below](double v) { return f(std::log(v)); },
      .above = [f = logged.above](double v) { return f(std::log(v)); },
      .with_below = [f = logged.with_below](double p) { return std::exp(f(p)); },
      .with_above = [f = logged.with_above](double p) { return std::exp(f(p)); }};
}

Density exponential_prior(View arguments) {
  const double rate = arguments[0];
  return {.log_density = [=, constant = std::log(rate)](double v) { return constant - rate * v; },
          .below = [=](double v) { return -std::expm1(-rate * v); },
          .above = [=](double v) { return std::exp(-rate * v); },
          .with_below = [=](double p) { return -std::log1p(-p) / rate; },
          .with_above = [=](double p) { return -std::log(p) / rate; },
          .tails = {.at_zero = 0},
          .gamma_power = 1,
          .gamma = {1, rate}};
}

Density half_normal_prior(View arguments) { return truncated(normal_prior(Vector{0, arguments[0]}), 0, infinity); }

Density half_cauchy_prior(View arguments) {
  constexpr double quarter_turn = std::numbers::pi / 2;
  const double scale = arguments[0];
  return {.log_density = [=](double v) { return -std::log(quarter_turn * scale) - std::log1p(square(v / scale)); },
          .below = [=](double v) { return std::atan2(v, scale) / quarter_turn; },
          .above = [=](double v) { return std::atan2(scale, v) / quarter_turn; },
          .with_below = [=](double p) { return scale * std::tan(quarter_turn * p); },
          .with_above = [=](double p) { return scale / std::tan(quarter_turn * p); },
          .tails = {0, 2}};
}

Density uniform_prior(View arguments) {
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
Density beta_prior(View arguments) {
  const double a = arguments[0];
  const double b = arguments[1];
  const Density span = uniform_prior(arguments.size() > 2 ? arguments.subspan(2) : View(Vector{0, 1}));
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

Density student_t_prior(View arguments) {
  const double df = arguments[0];
  const double mean = arguments[1];
  const double scale = arguments[2];
  const auto quantile = [=](double p) {
    double rest = 0;
    const double share = math::ibeta_inv(df / 2, 0.5, 2 * std::min(p, 1 - p), &rest, quiet);
    return std::copysign(scale * std::sqrt(df * rest / share), p - 0.5);
  };
  return {.low = -infinity,
          .log_density = [=](double v) { return student_log_density((v - mean) / scale, df) - std::log(scale); },
          .below = [=](double v) { return student_cdf((v - mean) / scale, df); },
          .above = [=](double v) { return student_cdf((mean - v) / scale, df); },
          .with_below = [=](double p) { return mean + quantile(p); },
          .with_above = [=](double p) { return mean - quantile(p); },
          .tails = {0, df + 1}};
}

Density half_t_prior(View arguments) {
  return truncated(student_t_prior(Vector{arguments[0], 0, arguments[1]}), 0, infinity);
}

/// log((v − low)/(high − v)) is normal.
Density logit_normal_prior(View arguments) {
  const Density normal = normal_prior(arguments);
  const Density span = uniform_prior(arguments.size() > 2 ? arguments.subspan(2) : View(Vector{0, 1}));
  const double low = span.low;
  const double high = span.high;
  const auto log_odds = [=](double v) { return std::log((v - low) / (high - v)); };
  const auto value = [=](double x) { return low + (high - low) * logistic(x); };
  return {.low = low,
          .high = high,
          .log_density =
              [=, f = normal.log_density](double v) {
                return v > low && v < high ? f(log_odds(v)) + std::log((high - low) / ((v - low) * (high - v)))
                                           : -infinity;
              },
          .below = [=, f = normal.below](double v) { return f(log_odds(v)); },
          .above = [=, f = normal.above](double v) { return f(log_odds(v)); },
          .with_below = [=, f = normal.with_below](double p) { return value(f(p)); },
          .with_above = [=, f = normal.with_above](double p) { return value(f(p)); }};
}

/// (1 − v)/v is gamma distributed.
Density gamma_odds_prior(View arguments) {
  const Density odds = gamma_prior(arguments);
  return {.high = 1,
          .log_density = [f = odds.log_density](
                             double v) { return v > 0 && v < 1 ? f((1 - v) / v) - 2 * std::log(v) : -infinity; },
          .below = [f = odds.above](double v) { return f((1 - v) / v); },
          .above = [f = odds.below](double v) { return f((1 - v) / v); },
          .with_below = [f = odds.with_above](double p) { return 1 / (1 + f(p)); },
          .with_above = [f = odds.with_below](double p) { return 1 / (1 + f(p)); }};
}

/// P(σ > u) = α (Simpson et al. 2017).
Density pc_prior(View arguments) {
  if (arguments[1] >= 1) throw InputError("`alpha` is a probability, and must lie between 0 and 1");
  Density density = exponential_prior(Vector{-std::log(arguments[1]) / arguments[0]});
  density.sd_power = 1;
  return density;
}

/// The shrinkage factor 1 / (1 + ωv) is uniform.
Density shrinkage_prior(View arguments) {
  const double omega = arguments[0];
  return {.log_density = [=](double v) { return std::log(omega) - 2 * std::log1p(omega * v); },
          .below = [=](double v) { return omega * v / (1 + omega * v); },
          .above = [=](double v) { return 1 / (1 + omega * v); },
          .with_below = [=](double p) { return p / (1 - p) / omega; },
          .with_above = [=](double p) { return (1 - p) / p / omega; },
          .tails = {0, 2},
          .sd_power = 2};
}

}  // namespace lapwing::model
