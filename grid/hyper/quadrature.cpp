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

}  // namespace lapwing::grid
