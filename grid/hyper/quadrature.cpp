#include "grid/hyper/quadrature.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/normal.hpp"

namespace lapwing::grid {

double probit_error(double probability, double difference) {
  return std::abs(difference) / core::normal_density(core::probit(std::clamp(probability, 1e-3, 1 - 1e-3)));
}

double largest_probit_gap(View masses, View other_masses) {
  const double total = std::accumulate(masses.begin(), masses.end(), 0.0);
  const double other_total = std::accumulate(other_masses.begin(), other_masses.end(), 0.0);
  double below = 0;
  double other_below = 0;
  double largest = 0;
  for (Index i = 0; i < count(masses); ++i) {
    below += masses[i] / total;
    other_below += other_masses[i] / other_total;
    largest = std::max(largest, probit_error(below, below - other_below));
  }
  return largest;
}

void NormalMixture::add(double mass, double mean, double sd) {
  if (mass < 1e-7 || !(sd > 0) || !std::isfinite(mean + sd)) return;
  components.push_back({mass, mean, sd});
  total += mass;
}

double NormalMixture::tail(double x, int side) const {
  double sum = 0;
  for (const auto& [mass, mean, sd] : components) sum += mass * core::normal_cdf(side * (mean - x) / sd);
  return sum / total;
}

// They are compared on a ladder out from the heaviest component, with ever wider rungs, as tails may be of any length.
double largest_probit_gap(const NormalMixture& one, const NormalMixture& other) {
  if (one.components.empty() || other.components.empty()) return 0;
  const auto by_mass = [](const auto& a, const auto& b) { return a.mass < b.mass; };
  const auto centre = *std::max_element(one.components.begin(), one.components.end(), by_mass);
  double largest = 0;
  for (const int side : {-1, 1}) {
    double probability = 1;
    for (int rung = 0; probability > 1e-3 && rung < 60; ++rung) {
      const double x = centre.mean + side * 2 * std::sinh(0.1 + 0.25 * rung) * centre.sd;
      const double first = one.tail(x, side);
      const double second = other.tail(x, side);
      probability = (first + second) / 2;
      largest = std::max(largest, probit_error(probability, first - second));
    }
  }
  return largest;
}

}  // namespace lapwing::grid
