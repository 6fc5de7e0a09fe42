#include "mcmc/start/modes.hpp"

#include <algorithm>
#include <cmath>

namespace lapwing::mcmc {
namespace {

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

std::vector<LocationScale> mode_search_starts(const core::Problem& problem, const core::Coordinates& coordinates,
                                              const Tuning& tuning) {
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
    covariance[k * size + k] = square(tuning.mode_search_sd);
  }
  std::sort(points.begin(), points.end());
  points.erase(std::unique(points.begin(), points.end()), points.end());
  std::vector<LocationScale> corners;
  for (Vector& point : points) corners.emplace_back(std::move(point), covariance);
  return corners;
}

std::vector<std::pair<Index, LocationScale>> funnel_search_starts(const core::Problem& problem,
                                                                  const core::Coordinates& coordinates,
                                                                  const LocationScale& spread, const Tuning& tuning) {
  const Index size = coordinates.size();
  const Vector theta = coordinates.theta(spread.centre());
  std::vector<std::pair<Index, LocationScale>> starts;
  for (Index axis = 0; size > 1 && axis < size; ++axis) {
    const Index k = coordinates.free()[axis];
    if (!problem.hyperparameters[k].is_sd || !std::isfinite(problem.hyperparameters[k].prior->tails().at_zero))
      continue;
    Vector centre = spread.centre();
    centre[axis] = coordinates[axis].at(tuning.funnel_ratio * theta[k]);
    if (centre[axis] > spread.centre()[axis] - 3 * std::sqrt(spread.covariance(axis, axis))) continue;
    Vector covariance(centre.size() * centre.size());
    for (Index j = 0; j < size; ++j) {
      covariance[j * size + j] = square(tuning.mode_search_sd) + (j == axis ? 0 : spread.covariance(j, j));
    }
    starts.emplace_back(axis, LocationScale(std::move(centre), covariance));
  }
  return starts;
}

void Modes::add(Mode mode) {
  if (!(mode.log_mass > least_log_mass()) || holds(mode.shape.centre())) return;
  greatest_log_mass_ = std::max(greatest_log_mass_, mode.log_mass);
  found_.push_back(std::move(mode));
}

bool Modes::holds(View u) const {
  return std::any_of(found_.begin(), found_.end(),
                     [&](const Mode& mode) { return mode.shape.squared_distance(u) < square(tuning_.mode_radius); });
}

double Modes::least_log_mass() const { return greatest_log_mass_ + tuning_.least_mode_log_mass; }

Mixture Modes::joined_to(const Mixture& proposal) const {
  if (found_.size() < 2) return proposal;
  // The masses are rough, and it costs less to propose a slight mode too often than to stick in it.
  const auto weight = [&](const Mode& mode) { return std::exp(0.5 * (mode.log_mass - greatest_log_mass_)); };
  double total = 0;
  for (const Mode& mode : found_) total += weight(mode);
  std::vector<Mixture::Component> components = proposal.components();
  for (const Mode& mode : found_) components.push_back({weight(mode) / total, mode.shape, 4, 1.1});
  return Mixture(std::move(components));
}

}  // namespace lapwing::mcmc
