// What a Marginal says about itself. marginal_builders.cpp makes them.
#include "core/marginal.hpp"

#include <algorithm>
#include <array>
#include <optional>

#include "core/normal.hpp"
#include "core/quantile_curve.hpp"
#include "core/special.hpp"
#include "lapwing/error.hpp"

namespace lapwing::core {
namespace {

using Knots = std::span<const Knot>;
using Kind = MarginalLink::Kind;

constexpr double width_step = 0.02;

/// The log density on the reported scale, up to log √2π, and its derivative in z.
struct LogDensity {
  double value, slope;
};

/// The log of the link's derivative, and the slope of that.
LogDensity log_stretch(const MarginalLink& link, double x) {
  if (link.kind == Kind::identity) return {0, 0};
  if (link.kind == Kind::exp) return {x, 1};
  if (link.kind == Kind::normal_cdf) return {-0.5 * (x * x + log_two_pi), -x};
  if (link.kind == Kind::gompertz) return {x - std::exp(x), -std::expm1(x)};
  return {x - 2 * softplus(x) + std::log(link.high - link.low), 1 - 2 * logistic(x)};
}

double log_density_slope(const MarginalLink& link, double z, const CurvePoint& at) {
  const double slope = std::max(at.slope, 1e-300);
  const double bent = link.kind == Kind::logistic ? 1 - 2 * logistic(at.x) : log_stretch(link, at.x).slope;
  return -z - at.bend / slope - bent * slope;
}

LogDensity log_density(const MarginalLink& link, double z, const CurvePoint& at) {
  const double value = -0.5 * z * z - std::log(std::max(at.slope, 1e-300)) - log_stretch(link, at.x).value;
  return {value, log_density_slope(link, z, at)};
}

LogDensity log_density(Knots knots, const MarginalLink& link, double z) {
  return log_density(link, z, curve_at(knots, z));
}

/// The knot at the top of the hill of density that holds the most mass. A mixing weight's prior has a spike at 1 with
/// next to no mass, which the highest point would find every time.
struct MainMode {
  Index knot = 0;
  bool unimodal = true;
};

MainMode main_mode_of(Knots knots, const MarginalLink& link) {
  // Most are one gentle cubic, whose ends lie too far out for the link or the slopes to lift them.
  if (knots.size() == 3 && knots[1].z == 0 && std::min(-knots[0].z, knots[2].z) >= 4.5 &&
      knots[1].slope < 20 * std::min(knots[0].slope, knots[2].slope) &&
      (link.kind == Kind::identity || knots[2].x - knots[0].x < (link.kind > Kind::logistic ? 3 : 7))) {
    return {1};
  }
  MainMode main_mode;
  Index top = 0;           // of the hill being crossed
  double mass_before = 0;  // it
  double most = 0;
  const auto leave_hill = [&](double mass_so_far) {
    if (mass_so_far - mass_before > most) {
      most = mass_so_far - mass_before;
      main_mode.knot = top;
    }
    mass_before = mass_so_far;
  };
  double previous = -infinity;
  bool falling = false;
  for (Index k = 0; k < count(knots); ++k) {
    const double height = log_density(link, knots[k].z, {knots[k].x, knots[k].slope, 0}).value;
    if (falling && height > previous) {
      leave_hill(normal_cdf(knots[k - 1].z));
      main_mode.unimodal = false;
    }
    falling = height < previous;
    if (!falling) top = k;
    previous = height;
  }
  leave_hill(1);
  return main_mode;
}

/// The probit, between `low` and `high`, at which the density stops rising.
double probit_of_mode(Knots knots, const MarginalLink& link, double low, double high, double z) {
  double previous = z;
  double previous_slope = 0;
  for (int step = 0; step < 60; ++step) {
    const double slope = log_density_slope(link, z, curve_at(knots, z));
    (slope > 0 ? low : high) = z;
    const double curvature = step == 0 ? 1 : (previous_slope - slope) / (z - previous);
    double next = z + slope / curvature;
    if (!(next >= low && next <= high) || step > 8) next = (low + high) / 2;
    if (std::abs(next - z) < (step == 0 || step > 8 ? 1e-7 : 1e-5)) return next;  // the secant leaves its square
    previous = z;
    previous_slope = slope;
    z = next;
  }
  return z;
}

/// The ends of an interval, as probits.
struct Ends {
  double low, high;
};

/// The log density at the upper end less that at the lower, and the slope of each.
struct Imbalance {
  double difference, low_slope, high_slope;
};

Imbalance imbalance_of(Knots knots, const MarginalLink& link, const Ends& ends) {
  const CurvePoint low = curve_at(knots, ends.low);
  const CurvePoint high = curve_at(knots, ends.high);
  if (link.kind > Kind::logistic) {  // The rarer links have no short cut.
    const LogDensity left = log_density(link, ends.low, low);
    const LogDensity right = log_density(link, ends.high, high);
    return {right.value - left.value, left.slope, right.slope};
  }
  Imbalance found{(square(ends.low) - square(ends.high)) / 2, -ends.low - low.bend / low.slope,
                  -ends.high - high.bend / high.slope};
  double ratio = low.slope / high.slope;
  std::array bent{1.0, 1.0};
  if (link.kind == Kind::logistic) {
    const std::array odds{std::exp(low.x), std::exp(high.x)};
    ratio *= square((1 + odds[1]) / (1 + odds[0]));
    bent = {(1 - odds[0]) / (1 + odds[0]), (1 - odds[1]) / (1 + odds[1])};
  }
  if (link.kind != Kind::identity) {
    found = {found.difference + low.x - high.x, found.low_slope - bent[0] * low.slope,
             found.high_slope - bent[1] * high.slope};
  }
  found.difference += std::log(ratio);
  return found;
}

/// The half width, in probits, of the interval about `centre` that leaves so much outside.
double half_width_about(double centre, double outside, double guess) {
  for (int step = 0; step < 30; ++step) {
    const double excess = normal_cdf(centre - guess) + normal_cdf(-centre - guess) - outside;
    const double move = excess / (normal_density(guess - centre) + normal_density(guess + centre));
    guess += std::clamp(move, -0.5, 0.5);
    if (std::abs(move) < 1e-5) break;
  }
  return guess;
}

/// Newton's method for the ends of equal density. It may fail, and then returns nothing.
template <class HalfWidth>
std::optional<Ends> equalise_ends(Knots knots, const MarginalLink& link, const HalfWidth& half_width) {
  double centre = 0;
  for (int step = 0; step < 14; ++step) {
    const CurvePoint half = half_width(centre);
    const Ends ends{centre - half.x, centre + half.x};
    if (!(ends.low > knots.front().z && ends.high < knots.back().z)) break;
    const auto [difference, low_slope, high_slope] = imbalance_of(knots, link, ends);
    const double derivative = low_slope * (1 - half.slope) - high_slope * (1 + half.slope);
    if (!(derivative > 0 && std::isfinite(difference))) break;
    const double move = difference / derivative;
    centre += std::clamp(move, -0.5, 0.5);
    if (std::abs(move) < 1e-3) {  // what is left is of second order
      const double last = half_width(centre).x;
      return Ends{centre - last, centre + last};
    }
  }
  return {};
}

/// Searches all ways to share the mass outside between the two tails.
Ends shortest_ends(Knots knots, const MarginalLink& link, double outside) {
  const auto ends_at = [&](double share) {
    return Ends{probit(outside * logistic(share)), -probit(outside * logistic(-share))};
  };
  const auto width = [&](double share) {
    const Ends ends = ends_at(share);
    return apply(link, curve_at(knots, ends.high).x) - apply(link, curve_at(knots, ends.low).x);
  };
  constexpr int reach = 16;
  constexpr double spacing = 0.5;
  double best = 0;
  double least = infinity;
  for (int k = -reach; k <= reach; ++k) {
    const double candidate = width(k * spacing);
    if (candidate < least) {
      least = candidate;
      best = k * spacing;
    }
  }
  if (std::abs(best) == reach * spacing) {
    // The density is highest at a bound, if there is one on that side.
    const double bound = best * infinity;
    return ends_at(std::isfinite(width(bound)) ? bound : best);
  }
  constexpr double golden = 0.3819660112501051;
  double low = best - spacing;
  double high = best + spacing;
  while (high - low > 1e-4) {
    const double trial = best - low > high - best ? best - golden * (best - low) : best + golden * (high - best);
    const double candidate = width(trial);
    if (candidate < least) {
      (trial < best ? high : low) = best;
      best = trial;
      least = candidate;
    } else {
      (trial < best ? low : high) = trial;
    }
  }
  return ends_at(best);
}

/// Whether the link's argument is Gaussian, as gaussian_marginal() makes it, with its mean at the middle knot.
bool is_gaussian(Knots knots) {
  return knots.size() == 3 && knots[1].z == 0 && knots[0].slope == knots[1].slope && knots[2].slope == knots[1].slope;
}

/// The probit of a value on the reported scale.
double probit_of_value(Knots knots, const MarginalLink& link, double value) {
  if (knots.empty() || std::isnan(value)) return not_a_number;
  if (value >= apply(link, infinity)) return infinity;
  if (value <= apply(link, -infinity)) return -infinity;
  return probit_of(knots, unapply(link, value));
}

double mode_of(Knots knots, const MarginalLink& link, const MainMode& main_mode) {
  const Index top = main_mode.knot;
  if (top == 0 || top == count(knots) - 1) {
    const double bound = apply(link, top == 0 ? -infinity : infinity);
    return std::isfinite(bound) ? bound : knots[top].x;
  }
  return apply(link, curve_at(knots, probit_of_mode(knots, link, knots[top - 1].z, knots[top + 1].z, knots[top].z)).x);
}

}  // namespace

PeakFinder::PeakFinder(double level, bool for_many) : outside_(1 - level), equal_tail_(-probit(outside_ / 2)) {
  if (!(level > 0 && level < 1)) throw InputError("an interval's level must lie strictly between 0 and 1");
  double half = equal_tail_;
  for (int k = 0; for_many && k <= 40; ++k) {
    half = half_width_about(k * width_step, outside_, half);
    half_widths_.push_back({k * width_step, half, std::tanh(k * width_step * half)});
  }
}

PeakFinder::Peak PeakFinder::operator()(const Marginal& marginal) const {
  const Knots knots = MarginalAccess::knots(marginal);
  const MarginalLink& link = MarginalAccess::link(marginal);
  if (knots.size() < 2) {
    const double value = marginal.quantile(0.5);
    return {value, {value, value}};
  }
  if (is_gaussian(knots) && link.kind == Kind::identity) {
    const double half = equal_tail_ * knots[1].slope;
    return {knots[1].x, {knots[1].x - half, knots[1].x + half}};
  }

  const auto half_width = [&](double centre) -> CurvePoint {
    const double size = std::abs(centre);
    const auto cell = static_cast<std::size_t>(size / width_step);
    if (cell + 1 >= half_widths_.size()) {
      const double half = half_width_about(size, outside_, std::max(equal_tail_, size - probit(outside_)));
      return {half, std::tanh(centre * half), 0};
    }
    const CurvePoint at = between(half_widths_[cell], half_widths_[cell + 1], size);
    return {at.x, std::copysign(at.slope, centre), 0};
  };
  const MainMode main_mode = main_mode_of(knots, link);
  const std::optional<Ends> equal = main_mode.unimodal ? equalise_ends(knots, link, half_width) : std::nullopt;
  const Ends ends = equal ? *equal : shortest_ends(knots, link, outside_);
  return {mode_of(knots, link, main_mode),
          {apply(link, curve_at(knots, ends.low).x), apply(link, curve_at(knots, ends.high).x)}};
}

double probit_of(Knots knots, double x) {
  if (x < knots.front().x || x >= knots.back().x) {
    const Knot& end = x < knots.front().x ? knots.front() : knots.back();
    if (end.slope == 0) return x < end.x ? -infinity : infinity;
    return end.z + (x - end.x) / end.slope;
  }
  const auto above = std::partition_point(knots.begin(), knots.end(), [x](const Knot& knot) { return knot.x <= x; });
  const Knot& left = *(above - 1);
  double low = left.z;
  double high = above->z;
  double z = low + (high - low) * (x - left.x) / (above->x - left.x);
  for (int step = 0; step < 60; ++step) {
    const CurvePoint at = between(left, *above, z);
    (at.x <= x ? low : high) = z;
    const double next = z + (x - at.x) / at.slope;
    if (std::abs(next - z) < 1e-7) return next;
    z = next > low && next < high ? next : (low + high) / 2;
  }
  return z;
}

MarginalLink link_of(Response response) {
  if (response == Response::identity) return {};
  if (response == Response::normal_cdf) return {Kind::normal_cdf};
  if (response == Response::gompertz) return {Kind::gompertz};
  return {response == Response::exp ? Kind::exp : Kind::logistic};
}

MarginalLink link_onto(double low, double high) {
  if (std::isfinite(low) && std::isfinite(high)) return {Kind::logistic, low, high};
  return {low >= 0 ? Kind::exp : Kind::identity};
}

double apply(const MarginalLink& link, double x) {
  if (link.kind == Kind::identity) return x;
  if (link.kind == Kind::normal_cdf) return normal_cdf(x);
  if (link.kind == Kind::gompertz) return -std::expm1(-std::exp(x));
  return link.kind == Kind::exp ? std::exp(x) : link.low + (link.high - link.low) * logistic(x);
}

double unapply(const MarginalLink& link, double value) {
  if (link.kind == Kind::identity) return value;
  if (link.kind == Kind::normal_cdf) return probit(value);
  if (link.kind == Kind::gompertz) return std::log(-std::log1p(-value));
  return std::log(link.kind == Kind::exp ? value : (value - link.low) / (link.high - value));
}

double argument_at(const Marginal& marginal, double probit) {
  const auto& knots = MarginalAccess::knots(marginal);
  return knots.empty() ? not_a_number : curve_at(knots, probit).x;
}

}  // namespace lapwing::core

namespace lapwing {

double Marginal::mean() const { return mean_; }

double Marginal::sd() const { return sd_; }

double Marginal::quantile(double probability) const {
  if (!(probability >= 0 && probability <= 1)) throw InputError("a quantile's probability must lie between 0 and 1");
  return core::apply(link_, core::argument_at(*this, core::probit(probability)));
}

double Marginal::cdf(double value) const { return core::normal_cdf(core::probit_of_value(knots_, link_, value)); }

double Marginal::exceedance(double threshold) const {
  return core::normal_cdf(-core::probit_of_value(knots_, link_, threshold));
}

double Marginal::density(double value) const {
  const double z = core::probit_of_value(knots_, link_, value);
  if (!std::isfinite(z)) return std::isnan(z) ? z : 0;
  return std::exp(core::log_density(knots_, link_, z).value - 0.5 * core::log_two_pi);
}

double Marginal::mode() const {
  return knots_.size() < 2 ? quantile(0.5) : core::mode_of(knots_, link_, core::main_mode_of(knots_, link_));
}

Interval Marginal::hpd(double level) const { return core::PeakFinder(level, false)(*this).hpd; }

}  // namespace lapwing
