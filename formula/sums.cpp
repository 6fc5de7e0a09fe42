#include "formula/sums.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace lapwing::formula {

// Each value is cut into three 30-bit integers on a common scale, and integers add exactly.
double orderless_sum(core::View values) {
  double largest = 0;
  for (const double value : values) {
    if (std::isfinite(value)) largest = std::max(largest, std::abs(value));
  }
  if (largest == 0) return 0;
  constexpr double radix = 0x1p30;
  const double unit = std::ldexp(1.0, std::max(std::ilogb(largest), -1000));
  std::int64_t high = 0;
  std::int64_t middle = 0;
  std::int64_t low = 0;
  for (const double value : values) {
    if (!std::isfinite(value)) continue;
    double rest = value / unit;
    for (std::int64_t* digits : {&high, &middle, &low}) {
      rest *= radix;
      const auto whole = static_cast<std::int64_t>(rest);
      *digits += whole;
      rest -= static_cast<double>(whole);
    }
  }
  return ((static_cast<double>(low) / radix + static_cast<double>(middle)) / radix + static_cast<double>(high)) /
         radix * unit;
}

Spread spread_of(core::View values) {
  Spread spread{.count =
                    static_cast<core::Index>(std::ranges::count_if(values, [](double v) { return std::isfinite(v); }))};
  if (spread.count == 0) return spread;
  spread.mean = orderless_sum(values) / spread.count;
  core::Vector squares(values.begin(), values.end());
  for (double& value : squares) value = core::square(value - spread.mean);
  spread.sd = std::sqrt(orderless_sum(squares) / (spread.count - 1));
  return spread;
}

}  // namespace lapwing::formula
