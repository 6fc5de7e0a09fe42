#include "model/plans/baselines.hpp"

#include <numbers>

namespace lapwing::model {
namespace {

constexpr Index most_nodes = 12;

/// P₀(u), P₁(u), ….
void legendre(double u, Span values) {
  values[0] = 1;
  values[1] = u;
  for (Index k = 2; k < count(values); ++k) values[k] = ((2 * k - 1) * u * values[k - 1] - (k - 1) * values[k - 2]) / k;
}

/// The nodes are 1 and the other roots of Pₙ₋₁ − Pₙ (Abramowitz and Stegun 25.4.31).
std::vector<SmoothBaseline::Node> radau_rule(Index n) {
  std::vector<SmoothBaseline::Node> rule;
  Vector p(n + 1);
  for (Index k = 0; k < n; ++k) {
    double u = std::cos(2 * std::numbers::pi * k / (2 * n - 1));
    for (int step = 0; step < 12; ++step) {
      legendre(u, p);
      u += (p[n - 1] - p[n]) * (1 + u) / (n * (p[n - 1] + p[n]));
    }
    rule.push_back({u, (1 + u) / square(n * p[n - 1])});
  }
  return rule;
}

}  // namespace

SmoothBaseline::SmoothBaseline(Survival::FollowUp follow_up, double early, Index start)
    : Survival(std::move(follow_up)),
      shift_(early - first_time),
      span_(std::log1p((last_time - first_time) / shift_)),
      start_(start),
      // The rules' errors add up over the patients, and each further node divides them by three or more.
      fewest_nodes_(3 + static_cast<Index>(std::clamp(std::log10(count(entry) / 200.0), 0.0, 3.0))) {}

// Element k + 1 is √(2k + 1) Pₖ integrated twice, less its mean and trend.
SmoothBaseline::Basis SmoothBaseline::basis(double u) {
  static_assert(degree == 6);
  constexpr double unit = 5.19979;  // So that the variance of the curve, averaged over u, is sd².
  std::array<double, degree + 1> p{};
  legendre(u, p);
  p[0] = p[1] = 0;
  Basis values = {u};
  for (Index k = 0; k + 1 < degree; ++k) {
    const double m = 2 * k + 1;
    const double lowest = k >= 2 ? p[k - 2] / ((m - 2) * m) : 0;
    values[k + 1] = unit * std::sqrt(m) * (p[k + 2] / (m * (m + 2)) - 2 * p[k] / ((m - 2) * (m + 2)) + lowest);
  }
  return values;
}

std::vector<SmoothBaseline::Node> SmoothBaseline::nodes(double entry, double exit) const {
  static const auto rules = [] {
    std::array<std::vector<Node>, most_nodes + 1> all;
    for (Index n = 2; n <= most_nodes; ++n) all[n] = radau_rule(n);
    return all;
  }();
  const double high = place_of(exit);
  const double half = std::log1p((exit - entry) / (entry - first_time + shift_)) / span_;
  std::vector<Node> rule = rules[std::min(fewest_nodes_ + static_cast<Index>(half * degree), most_nodes)];
  for (Node& node : rule) {
    node.time = time_at(high - half * (1 - node.time));
    node.weight *= half * stretch(node.time);
  }
  return rule;
}

// Simpson's rule on each panel, and a cubic within it.
Survival::Cumulative SmoothBaseline::baseline(View x, Theta /*theta*/) const {
  constexpr Index panels = 64;
  constexpr double step = 2.0 / panels;
  const auto rate = [&](double panel) {
    const double u = panel * step - 1;
    const Basis values = basis(u);
    return step * stretch(time_at(u)) * std::exp(std::inner_product(values.begin(), values.end(), &x[start_], 0.0));
  };
  std::array<double, panels + 1> rates = {rate(0)};
  std::array<double, panels + 1> sums{};
  for (Index k = 1; k <= panels; ++k) {
    rates[k] = rate(k);
    sums[k] = sums[k - 1] + (rates[k - 1] + 4 * rate(k - 0.5) + rates[k]) / 6;
  }
  return [this, rates, sums](double time) {
    const double place = (place_of(std::clamp(time, first_time, last_time)) + 1) / step;
    const Index k = std::min(static_cast<Index>(place), panels - 1);
    const double t = place - k;
    const double rise = sums[k + 1] - sums[k];
    return sums[k] + t * (rise + (1 - t) * ((1 - t) * (rates[k] - rise) - t * (rates[k + 1] - rise)));
  };
}

}  // namespace lapwing::model
