#pragma once

#include <cmath>
#include <numbers>

#include "core/types.hpp"

namespace lapwing::core {

inline double normal_density(double z) { return std::exp(-0.5 * (z * z + log_two_pi)); }
inline double normal_cdf(double z) { return 0.5 * std::erfc(-z / std::numbers::sqrt2); }
/// Φ⁻¹, to full precision for small probabilities; infinite at 0 and 1.
double probit(double probability);

}  // namespace lapwing::core
