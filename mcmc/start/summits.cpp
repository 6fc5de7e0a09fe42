#include "mcmc/start/summits.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace lapwing::mcmc {
namespace {

constexpr double scouting_sd = 0.35;
constexpr double slightest_summit = 12;  // in log mass, below the greatest
constexpr double summit_radius = 2.5;    // in sds

/// The starting point, with each sd lowered to its prior's peak where that lies below.
Vector collapsed_point(const core::Problem& problem, const core::Coordinates& coordinates) {
  constexpr double stride = 0.25;
  Vector point = coordinates.start();
  for (Index k = 0; k < coordinates.size(); ++k) {
    const core::Hyperparameter& parameter = problem.hyperparameters[coordinates.free()[k]];
    if (!parameter.is_sd || std::isfinite(parameter.prior->tails().at_zero)) continue;
    double u = point[k];
    while (coordinates[k].log_prior(u - stride) > coordinates[k].log_prior(u)) u -= stride;
    point[k] = u;
  }
  return point;
}

}  // namespace

std::vector<Ellipse> corners_to_scout(const core::Problem& problem, const core::Coordinates& coordinates) {
  const Vector start = coordinates.start();
  const Vector collapsed = collapsed_point(problem, coordinates);
  if (collapsed == start) return {};

  // None, all, one alone, and all but one: with up to three such sds, that is every corner.
  const Index size = coordinates.size();
  std::vector<Vector> points = {start, collapsed};
  Vector covariance(start.size() * start.size());
  for (Index k = 0; k < size; ++k) {
    points.emplace_back(start)[k] = collapsed[k];
    points.emplace_back(collapsed)[k] = start[k];
    covariance[k * size + k] = square(scouting_sd);
  }
  std::sort(points.begin(), points.end());
  points.erase(std::unique(points.begin(), points.end()), points.end());
  std::vector<Ellipse> corners;
  for (Vector& point : points) corners.emplace_back(std::move(point), covariance);
  return corners;
}

void Summits::add(Summit summit) {
  if (!(summit.log_mass > least_log_mass()) || holds(summit.shape.centre())) return;
  greatest_log_mass_ = std::max(greatest_log_mass_, summit.log_mass);
  found_.push_back(std::move(summit));
}

bool Summits::holds(View u) const {
  return std::any_of(found_.begin(), found_.end(), [&](const Summit& summit) {
    const Vector t = summit.shape.standardised(u);
    return std::inner_product(t.begin(), t.end(), t.begin(), 0.0) < square(summit_radius);
  });
}

double Summits::least_log_mass() const { return greatest_log_mass_ - slightest_summit; }

Mixture Summits::joined_to(const Mixture& proposal) const {
  if (found_.size() < 2) return proposal;
  // The masses are rough, and it costs less to propose a slight mode too often than to stick in it.
  const auto weight = [&](const Summit& summit) { return std::exp(0.5 * (summit.log_mass - greatest_log_mass_)); };
  double total = 0;
  for (const Summit& summit : found_) total += weight(summit);
  std::vector<Mixture::Component> components = proposal.components();
  for (const Summit& summit : found_) components.push_back({weight(summit) / total, summit.shape, 4, 1.1});
  return Mixture(std::move(components));
}

}  // namespace lapwing::mcmc
