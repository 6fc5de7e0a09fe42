#include "grid/joint/thinning.hpp"

#include <Eigen/QR>
#include <algorithm>
#include <cmath>

#include "core/coordinates.hpp"

namespace lapwing::grid {
namespace {

/// Products of Hermite's polynomials, which are orthonormal where the coordinates are standard normal.
void add_hermite_products(core::View u, int degree, double factor, Vector& values) {
  if (u.empty()) return values.push_back(factor);
  double before = 0;
  double value = 1;
  for (int k = 0; k <= degree; ++k) {
    add_hermite_products(u.subspan(1), degree - k, factor * value, values);
    before = std::exchange(value, (u[0] * value - std::sqrt(k) * before) / std::sqrt(k + 1));
  }
}

/// Centred and made orthonormal under the weights.
std::vector<Vector> whitened_coordinates(const core::Problem& problem, const std::vector<WeightedPoint>& points) {
  const core::Coordinates coordinates(problem);
  std::vector<Vector> all;
  for (const WeightedPoint& point : points) all.push_back(coordinates.at(point.theta));
  const auto mean_of = [&](const auto& function) {
    double sum = 0;
    for (std::size_t g = 0; g < points.size(); ++g) sum += points[g].weight * function(all[g]);
    return sum;
  };
  for (Index k = 0; k < coordinates.size(); ++k) {
    const double mean = mean_of([&](const Vector& u) { return u[k]; });
    for (Vector& u : all) u[k] -= mean;
    for (Index j = 0; j < k; ++j) {
      const double slope = mean_of([&](const Vector& u) { return u[k] * u[j]; });
      for (Vector& u : all) u[k] -= slope * u[j];
    }
    const double sd = std::sqrt(mean_of([&](const Vector& u) { return u[k] * u[k]; }));
    for (Vector& u : all) u[k] = sd > 0 ? u[k] / sd : 0;
  }
  return all;
}

}  // namespace

double polynomials(Index variables, int degree) {
  double product = 1;
  for (int k = 1; k <= degree; ++k) product = product * (variables + k) / k;
  return product;
}

// With one point more than there are polynomials, some change of the weights alters no mean. It is followed until a
// weight is zero, and the next point takes that one's place.
std::vector<WeightedPoint> thinned(const core::Problem& problem, const std::vector<WeightedPoint>& points, int degree) {
  const double wanted = polynomials(core::count(problem.free_hyperparameters()), degree);
  if (core::count(points) <= wanted) return points;
  const auto size = static_cast<Index>(wanted);
  const std::vector<Vector> coordinates = whitened_coordinates(problem, points);
  std::vector<WeightedPoint> kept(size + 1);
  Eigen::MatrixXd values(size + 1, size);
  Index vacant = 0;
  for (Index g = 0; g < core::count(points); ++g) {
    Vector own;
    add_hermite_products(coordinates[g], degree, 1, own);
    for (Index k = 0; k < size; ++k) values(vacant, k) = own[k];
    kept[vacant++] = points[g];
    if (g < size) continue;
    const Eigen::HouseholderQR<Eigen::MatrixXd> factors(values);
    const Eigen::VectorXd change = factors.householderQ() * Eigen::VectorXd::Unit(size + 1, size);
    vacant = 0;
    for (Index k = 1; k <= size; ++k) {
      if (std::abs(change[k]) * kept[vacant].weight > std::abs(change[vacant]) * kept[k].weight) vacant = k;
    }
    const double length = change[vacant] != 0 ? kept[vacant].weight / change[vacant] : 0;
    for (Index k = 0; k <= size; ++k)
      kept[k].weight = k == vacant ? 0 : std::max(kept[k].weight - length * change[k], 0.0);
  }
  std::erase_if(kept, [](const WeightedPoint& point) { return !(point.weight > 0); });
  std::ranges::stable_sort(kept, std::greater(), &WeightedPoint::weight);
  return kept;
}

}  // namespace lapwing::grid
