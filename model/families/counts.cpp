#include "model/families/counts.hpp"

namespace lapwing::model {

double CountDistribution::log_mass(double y, double eta, const Given& given) const {
  double kernel = 0;
  log_kernel({&y, 1}, {&eta, 1}, given, {&kernel, 1});
  return kernel + log_constant(y, given);
}

double CountDistribution::log_probability(double low, double high, double eta, const Given& given) const {
  const double last = largest(given);
  low = std::max(std::ceil(low), 0.0);
  high = std::min(std::floor(high), last);
  if (low > high) return -infinity;
  if (low == high) return log_mass(low, eta, given);

  // Subtract within the tail that the interval lies in, so that nothing cancels.
  const bool upper = mean(eta, given) < low;
  const auto beyond = [&](double y) {
    if (y < 0 || y >= last) return (y < 0) == upper ? 1.0 : 0.0;
    return tail(y, eta, given, upper);
  };
  const double mass = upper ? beyond(low - 1) - beyond(high) : beyond(high) - beyond(low - 1);
  if (mass > 1e-280) return std::log(mass);
  // So far out, the count at the near end holds nearly all the mass.
  return log_mass(upper ? low : high, eta, given);
}

}  // namespace lapwing::model
