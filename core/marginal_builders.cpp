#include <array>
#include <numeric>
#include <utility>

#include "core/marginal.hpp"
#include "core/mixing.hpp"
#include "core/normal.hpp"
#include "core/quantile_curve.hpp"

namespace lapwing::core {
namespace {

/// Limits the slopes so that the spline never falls (Fritsch and Carlson 1980).
void make_monotone(std::vector<Knot>& knots) {
  for (Index k = 1; k < count(knots); ++k) {
    knots[k].x = std::max(knots[k].x, knots[k - 1].x);
    const double limit = 2.9 * (knots[k].x - knots[k - 1].x) / (knots[k].z - knots[k - 1].z);
    knots[k - 1].slope = std::min(knots[k - 1].slope, limit);
    knots[k].slope = std::min(knots[k].slope, limit);
  }
}

/// The mean and sd of link(x(z)), by the trapezoid rule in z, which is all but exact for a smooth curve.
std::pair<double, double> moments_of(std::span<const Knot> knots, const MarginalLink& link) {
  const double step = std::clamp((knots.back().z - knots.front().z) / count(knots), 0.1, 0.9);
  const double reach = std::clamp(std::max(-knots.front().z, knots.back().z), 5.0, 8.0);
  const int steps = static_cast<int>(std::ceil(reach / step));
  std::array<double, 168> storage;  // NOLINT(*-member-init): 80 steps each way at most, all written first
  const Span values(storage.data(), 2 * steps + 1);
  for (int k = -steps; k <= steps; ++k) values[steps + k] = curve_at(knots, k * step).x;
  const bool is_logistic = link.kind == MarginalLink::Kind::logistic;
  if (is_logistic || link.kind == MarginalLink::Kind::exp) {
    apply_to_all(is_logistic ? Response::logistic : Response::exp, values);
  } else if (link.kind != MarginalLink::Kind::identity) {
    for (double& value : values) value = apply(link, value);
  }
  const double scale = is_logistic ? link.high - link.low : 1;
  double mass = 1;
  double first = 0;
  double second = 0;
  double weight = 1;
  double ratio = std::exp(-0.5 * step * step);
  const double decay = square(ratio);
  for (int k = 1; k <= steps; ++k) {
    weight *= ratio;
    ratio *= decay;
    const double above = scale * (values[steps + k] - values[steps]);
    const double below = scale * (values[steps - k] - values[steps]);
    mass += 2 * weight;
    first += weight * (above + below);
    second += weight * (square(above) + square(below));
  }
  const double centre = (is_logistic ? link.low : 0) + scale * values[steps];
  return {centre + first / mass, std::sqrt(std::max(second / mass - square(first / mass), 0.0))};
}

/// The slopes of the cubic spline through (t, y) whose end pieces are parabolas, so that it is exact for a Gaussian.
Vector spline_slopes(View t, View y) {
  const Index n = count(t);
  const auto secant = [&](Index k) { return (y[k + 1] - y[k]) / (t[k + 1] - t[k]); };
  if (n == 2) return {secant(0), secant(0)};
  Vector upper(n, 1);
  Vector slopes(n, 2 * secant(0));
  for (Index k = 1; k < n; ++k) {
    const bool last = k == n - 1;
    const double below = last ? 1 : t[k + 1] - t[k];
    const double above = last ? 0 : t[k] - t[k - 1];
    const double right = last ? 2 * secant(k - 1) : 3 * (below * secant(k - 1) + above * secant(k));
    const double pivot = (last ? 1 : 2 * (below + above)) - below * upper[k - 1];
    upper[k] = above / pivot;
    slopes[k] = (right - below * slopes[k - 1]) / pivot;
  }
  for (Index k = n - 2; k >= 0; --k) slopes[k] -= upper[k] * slopes[k + 1];
  return slopes;
}

std::vector<Knot> mirrored(std::vector<Knot> knots) {
  std::reverse(knots.begin(), knots.end());
  for (Knot& knot : knots) knot = {-knot.z, -knot.x, knot.slope};
  return knots;
}

}  // namespace

Marginal MarginalAccess::make(std::vector<Knot> knots, Link link, double mean, double sd) {
  Marginal marginal;
  marginal.knots_ = std::move(knots);
  make_monotone(marginal.knots_);
  marginal.link_ = link;
  marginal.mean_ = std::isfinite(mean) ? mean : not_a_number;
  marginal.sd_ = std::isfinite(sd) ? sd : not_a_number;
  return marginal;
}

Marginal point_mass(double value) { return MarginalAccess::make({{0, value, 0}}, {}, value, 0); }

Marginal gaussian_marginal(double mean, double sd, MarginalLink link) {
  if (!(sd > 0)) return point_mass(apply(link, mean));
  constexpr double reach = 9;
  std::vector<Knot> knots = {{-reach, mean - reach * sd, sd}, {0, mean, sd}, {reach, mean + reach * sd, sd}};
  if (link.kind == MarginalLink::Kind::identity) return MarginalAccess::make(std::move(knots), link, mean, sd);
  if (link.kind == MarginalLink::Kind::exp) {
    const double expected = std::exp(mean + 0.5 * square(sd));
    return MarginalAccess::make(std::move(knots), link, expected, expected * std::sqrt(std::expm1(square(sd))));
  }
  if (sd > 1) {  // a wide logit-normal has a peak near each end
    knots.clear();
    for (int k = -24; k <= 24; ++k) knots.push_back({k / 4.0, mean + sd * k / 4, sd});
  }
  return marginal_from_knots(std::move(knots), link);
}

Marginal marginal_from_knots(std::vector<Knot> knots, MarginalLink link) {
  make_monotone(knots);
  const auto [mean, sd] = moments_of(knots, link);
  return MarginalAccess::make(std::move(knots), link, mean, sd);
}

Marginal marginal_from_log_density(View t, View log_density, View x, View x_slope, MarginalLink link) {
  if (t.size() == 1) return point_mass(apply(link, x[0]));
  const double direction = x.back() >= x.front() ? 1 : -1;
  const double top = *std::max_element(log_density.begin(), log_density.end());
  const Vector slopes = spline_slopes(t, log_density);

  // Simpson's rule on a finer grid. A knot's z holds the mass of the cell below it for now, and its slope 1/density.
  std::vector<Knot> fine;
  for (Index k = 0; k + 1 < count(t); ++k) {
    const auto density = [&](double at) {
      return std::exp(between({t[k], log_density[k], slopes[k]}, {t[k + 1], log_density[k + 1], slopes[k + 1]}, at).x -
                      top);
    };
    const double rise = log_density[k] > top - 25 ? std::abs(log_density[k + 1] - log_density[k]) : 0;
    const int parts = static_cast<int>(std::clamp(96.0 / count(t) + 2 * rise, 1.0, 8.0));
    const double width = (t[k + 1] - t[k]) / parts;
    for (int part = 1; part <= parts; ++part) {
      const double at = t[k] + part * width;
      const double here = density(at);
      const CurvePoint place = between({t[k], x[k], x_slope[k]}, {t[k + 1], x[k + 1], x_slope[k + 1]}, at);
      fine.push_back({width / 6 * (density(at - width) + 4 * density(at - width / 2) + here), direction * place.x,
                      std::abs(place.slope) / here});
    }
  }
  Vector above(fine.size());
  for (Index k = count(fine) - 2; k >= 0; --k) above[k] = above[k + 1] + fine[k + 1].z;
  const double mass = above[0] + fine[0].z;

  std::vector<Knot> knots;
  double below = 0;
  for (Index k = 0; k < count(fine); ++k) {
    below += fine[k].z;
    const double z = below < above[k] ? probit(below / mass) : -probit(above[k] / mass);
    if (std::abs(z) > 6.5 || (!knots.empty() && z < knots.back().z + 0.02)) continue;
    knots.push_back({z, fine[k].x, normal_density(z) * mass * fine[k].slope});
  }
  if (knots.empty()) return point_mass(apply(link, x[0]));
  return marginal_from_knots(direction > 0 ? std::move(knots) : mirrored(std::move(knots)), link);
}

Marginal marginal_from_quantiles(View probits, View x, MarginalLink link, double mean, double sd) {
  if (x.front() == x.back()) return point_mass(apply(link, x.front()));
  const Index last = count(x) - 1;
  std::vector<Knot> knots;
  knots.reserve(x.size());
  for (Index k = 0; k <= last; ++k) {
    const Index low = std::max(k - (k == last ? 3 : 1), 0);  // an end's slope is extrapolated, so it spans more
    const Index high = std::min(k + (k == 0 ? 3 : 1), last);
    knots.push_back({probits[k], x[k], (x[high] - x[low]) / (probits[high] - probits[low])});
  }
  return MarginalAccess::make(std::move(knots), link, mean, sd);
}

Marginal marginal_from_draws(Vector draws, MarginalLink link, View weights) {
  if (draws.empty()) return {};
  std::vector<std::pair<double, double>> sorted;
  sorted.reserve(draws.size());
  for (Index k = 0; k < count(draws); ++k) sorted.emplace_back(draws[k], weights.empty() ? 1 : weights[k]);
  std::sort(sorted.begin(), sorted.end());

  double mass = 0;
  double squared_weights = 0;
  double mean = 0;
  Vector middles;  // the mass below the middle of each draw
  middles.reserve(draws.size());
  for (const auto& [draw, weight] : sorted) {
    middles.push_back(mass + weight / 2);
    mass += weight;
    squared_weights += square(weight);
    mean += weight * draw;
  }
  mean /= mass;
  double spread = 0;
  for (const auto& [draw, weight] : sorted) spread += weight * square(draw - mean);
  const double sd = std::sqrt(spread / (mass - squared_weights / mass));

  // Few draws get wide steps, which smooth the density.
  const double effective = square(mass) / squared_weights;
  const double step = effective < 20000 ? 0.4 : 0.2;
  const int reach = std::max(static_cast<int>(-probit(std::min(0.5 / effective, 0.5)) / step), 1);
  Vector probits;
  Vector x;
  for (int k = -reach; k <= reach; ++k) {
    const double target = mass * normal_cdf(k * step);
    const auto at = static_cast<Index>(std::lower_bound(middles.begin(), middles.end(), target) - middles.begin());
    double value = sorted[std::min(at, count(sorted) - 1)].first;
    if (at > 0 && at < count(sorted)) {
      value = std::lerp(sorted[at - 1].first, value, (target - middles[at - 1]) / (middles[at] - middles[at - 1]));
    }
    // A draw that has rounded to a bound would be infinite on the link's scale.
    const double limit = link.kind == MarginalLink::Kind::exp ? 700 : 37;
    const double argument = unapply(link, std::clamp(value, apply(link, -infinity), apply(link, infinity)));
    probits.push_back(k * step);
    x.push_back(link.kind == MarginalLink::Kind::identity ? argument : std::clamp(argument, -limit, limit));
  }
  return marginal_from_quantiles(probits, x, link, mean, sd);
}

Marginal power_of(const Marginal& marginal, double power) {
  std::vector<Knot> knots = MarginalAccess::knots(marginal);
  if (knots.empty()) return {};
  if (knots.size() == 1) return point_mass(std::pow(marginal.quantile(0.5), power));
  for (Knot& knot : knots) knot = {knot.z, knot.x * std::abs(power), knot.slope * std::abs(power)};
  return marginal_from_knots(power > 0 ? std::move(knots) : mirrored(std::move(knots)), MarginalAccess::link(marginal));
}

Marginal without_moments_from(Marginal marginal, double order) {
  if (order > 2) return marginal;
  return MarginalAccess::make(MarginalAccess::knots(marginal), MarginalAccess::link(marginal),
                              order > 1 ? marginal.mean() : not_a_number, not_a_number);
}

}  // namespace lapwing::core
