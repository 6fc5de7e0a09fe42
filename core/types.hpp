#pragma once

#include <cstdint>
#include <limits>
#include <span>
#include <vector>

namespace lapwing::core {

using Index = std::int32_t;
using Vector = std::vector<double>;
using View = std::span<const double>;
using Span = std::span<double>;
/// Every hyperparameter of a problem, fixed ones too, on its natural scale, in the order of Problem::hyperparameters.
using Theta = std::span<const double>;

inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
inline constexpr double log_two_pi = 1.8378770664093454836;

template <class Container>
constexpr Index count(const Container& container) {
  return static_cast<Index>(container.size());
}

constexpr double square(double x) { return x * x; }

}  // namespace lapwing::core
