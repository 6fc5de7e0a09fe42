#include "model/families/counts.hpp"

#include <algorithm>
#include <cmath>

namespace lapwing::model {

double CountDistribution::log_mass(double y, double trials, double eta, double dispersion) const {
  double kernel = 0;
  log_kernel({{&y, 1}, {&trials, 1}}, {&eta, 1}, dispersion, {&kernel, 1});
  return kernel + log_constant(y, trials, dispersion);
}

double CountDistribution::log_probability(double low, double high, double trials, double eta, double dispersion) const {
  const double last = largest(trials);
  low = std::max(std::ceil(low), 0.0);
  high = std::min(std::floor(high), last);
  if (low > high) return -infinity;
  if (low == high) return log_mass(low, trials, eta, dispersion);

  // Subtract within the tail that the interval lies in, so that nothing cancels.
  const bool upper = mean(trials, eta, dispersion) < low;
  const auto beyond = [&](double y) {
    if (y < 0 || y >= last) return (y < 0) == upper ? 1.0 : 0.0;
    return tail(y, trials, eta, dispersion, upper);
  };
  const double mass = upper ? beyond(low - 1) - beyond(high) : beyond(high) - beyond(low - 1);
  if (mass > 1e-280) return std::log(mass);
  // So far out, the count at the near end holds nearly all the mass.
  return log_mass(upper ? low : high, trials, eta, dispersion);
}

}  // namespace lapwing::model
