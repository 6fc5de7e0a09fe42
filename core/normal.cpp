#include "core/normal.hpp"

#include <boost/math/special_functions/erf.hpp>

namespace lapwing::core {

double probit(double probability) {
  if (std::isnan(probability)) return probability;
  if (probability <= 0) return -infinity;
  if (probability >= 1) return infinity;
  using InDouble = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
  return -std::numbers::sqrt2 * boost::math::erfc_inv(2 * probability, InDouble());
}

}  // namespace lapwing::core
