// Penalised-complexity priors (Simpson et al. 2017): the distance √(2 KLD) from a base model is exponential.
#include <numbers>

#include "core/special.hpp"
#include "model/priors/density.hpp"

namespace lapwing::model {
namespace {

/// A signed distance that grows with the parameter, and its derivative.
struct Distance {
  double value, slope;
};
using DistanceOf = Distance (*)(double);

Distance from_divergence(double divergence, double slope) {
  const double size = std::sqrt(2 * std::max(divergence, 1e-300));
  return {std::copysign(size, slope), std::abs(slope) / size};
}

/// Where the distance is `wanted`, by bisection on the log of the gap above `low`, or on the logit of a finite range.
double place_at(DistanceOf distance, double wanted, double low, double high) {
  const auto value_at = [=](double t) {
    return std::isinf(high) ? low + std::exp(t) : low + (high - low) * logistic(t);
  };
  double below = std::isinf(high) ? -200 : -40;
  double above = -below;
  for (int step = 0; step < 60; ++step) {
    const double middle = (below + above) / 2;
    (distance(value_at(middle)).value < wanted ? below : above) = middle;
  }
  return value_at(above);
}

/// The distance is Laplace distributed, given that the parameter lies between `low` and `high`. Their distances are
/// `least` and `most`.
Density of_distance(DistanceOf distance, double rate, double low, double high, double least, double most) {
  const auto cdf = [=](double d) { return d < 0 ? 0.5 * std::exp(rate * d) : 1 - 0.5 * std::exp(-rate * d); };
  const auto quantile = [=](double p) { return (p < 0.5 ? std::log(2 * p) : -std::log(2 * (1 - p))) / rate; };
  const Density signed_distance =
      truncated({.low = -infinity,
                 .log_density = [=](double d) { return std::log(rate / 2) - rate * std::abs(d); },
                 .below = cdf,
                 .above = [=](double d) { return cdf(-d); },
                 .with_below = quantile,
                 .with_above = [=](double p) { return -quantile(p); }},
                least, most);
  const auto at = [=](double v) { return std::clamp(distance(v).value, least, most); };
  return {.low = low,
          .high = high,
          .log_density =
              [=, f = signed_distance.log_density](double v) {
                const double found = f(at(v)) + std::log(distance(v).slope);
                return std::isfinite(found) ? found : -infinity;
              },
          .below = [=, f = signed_distance.below](double v) { return f(at(v)); },
          .above = [=, f = signed_distance.above](double v) { return f(at(v)); },
          .with_below = [=, f = signed_distance.with_below](double p) { return place_at(distance, f(p), low, high); },
          .with_above = [=, f = signed_distance.with_above](double p) { return place_at(distance, f(p), low, high); }};
}

Distance from_independence(double rho) {
  if (std::abs(rho) < 1e-8) return {rho, 1};
  return from_divergence(-0.5 * std::log1p(-rho * rho), rho / (1 - rho * rho));
}

/// Up to a factor (Sørbye and Rue 2017).
Distance from_full_correlation(double rho) { return {-std::sqrt(1 - rho), 0.5 / std::sqrt(1 - rho)}; }

/// Of the gamma variable that multiplies a Poisson mean.
Distance from_poisson(double size) {
  const double r = 1 / size;
  return size > 1000 ? from_divergence(r / 2 + r * r / 12, -r * r * (0.5 + r / 6))
                     : from_divergence(std::log(size) - digamma(size), r - trigamma(size));
}

/// Of a t distribution with unit variance, whose divergence is the entropy that it lacks.
Distance from_normal(double df) {
  const double r = 1 / df;
  if (df > 2000) return from_divergence(r * r * (0.75 + 1.5 * r), -r * r * r * (1.5 + 4.5 * r));
  const double entropy =
      (df + 1) / 2 * (digamma((df + 1) / 2) - digamma(df / 2)) - student_log_density(0, df) + 0.5 * std::log1p(-2 * r);
  return from_divergence(0.5 * (1 + log_two_pi) - entropy,
                         (df + 1) / 4 * (trigamma(df / 2) - trigamma((df + 1) / 2)) - 0.5 / (df - 2));
}

/// Van Niekerk, Bakka and Rue (2021).
Distance from_exponential(double shape) {
  using std::numbers::egamma;
  const double slope_at_one = std::sqrt(square(std::numbers::pi) / 6 + square(1 - egamma));
  if (std::abs(shape - 1) < 1e-5) return {slope_at_one * (shape - 1), slope_at_one};
  const double r = std::min(1 / shape, 150.0);
  const double mean = std::exp(log_gamma(1 + r));
  return from_divergence(mean - std::log(r) + egamma * (r - 1) - 1, r - r * r * (mean * digamma(1 + r) + egamma));
}

void require_statement(bool is_possible, std::string_view meaning, std::string_view cure) {
  if (!is_possible) throw InputError(fmt::format("it means {} = alpha; {}", meaning, cure));
}

/// Beyond this, a correlation cannot be told from 1.
constexpr double greatest_correlation = 1 - 1e-10;

}  // namespace

Density pc_cor0_prior(View arguments) {
  require_statement(arguments[0] < 1 && arguments[1] < 1, "P(|rho| > u)", "put both strictly between 0 and 1");
  const double reach = from_independence(greatest_correlation).value;
  return of_distance(from_independence, -std::log(arguments[1]) / from_independence(arguments[0]).value,
                     -greatest_correlation, greatest_correlation, -reach, reach);
}

double least_alpha_towards_one(double u) { return std::sqrt((1 - u) / 2); }

Density pc_cor1_prior(View arguments) {
  const double u = arguments[0];
  const double alpha = arguments[1];
  require_statement(std::abs(u) < 1 && alpha > least_alpha_towards_one(u) && alpha < 1, "P(rho > u)",
                    "put u between -1 and 1, and alpha between sqrt((1 - u)/2) and 1");
  double low = -12;  // of the log of the rate
  double high = 12;
  for (int step = 0; step < 60; ++step) {
    const double middle = (low + high) / 2;
    const double rate = std::exp(middle);
    (std::expm1(-rate * std::sqrt(1 - u)) / std::expm1(-rate * std::numbers::sqrt2) < alpha ? low : high) = middle;
  }
  return of_distance(from_full_correlation, std::exp(high), -1, 1, -std::numbers::sqrt2, 0);
}

Density pc_size_prior(View arguments) {
  Density density = of_distance(from_poisson, arguments[0], 0, infinity, -infinity, 0);
  density.tails.at_infinity = 1.5;
  return density;
}

double pc_size_rate(double u, double alpha) {
  require_statement(alpha < 1, "P(size < u)", "put alpha strictly between 0 and 1");
  return std::log(alpha) / from_poisson(u).value;
}

Density pc_dof_prior(View arguments) {
  require_statement(arguments[0] > 2 && arguments[1] < 1, "P(df < u)", "put u above 2, and alpha between 0 and 1");
  constexpr double fewest = 2 + 1e-8;
  Density density = of_distance(from_normal, std::log(arguments[1]) / from_normal(arguments[0]).value, fewest, infinity,
                                from_normal(fewest).value, 0);
  density.tails.at_infinity = 2;
  return density;
}

Density pc_weibull_prior(View arguments) {
  Density density = of_distance(from_exponential, arguments[0], 0, infinity, -infinity, infinity);
  density.tails.at_infinity = 1.001;  // It falls more slowly than any higher power.
  return density;
}

}  // namespace lapwing::model
