#include "laplace/shape.hpp"

#include <algorithm>
#include <cmath>

namespace lapwing::laplace {

Shape skewed(const Shape& shape, const CumulantSums& sums, double coupling) {
  // The sites' Edgeworth series multiply, and the products of their skew terms add to the variance and the kurtosis.
  // With a coupling of 1 this expands the factorised marginal of Cseke and Heskes (2011). The factors of the next
  // order are those of a log-gamma, which is exact where one count carries the skew.
  const double third = shape.skewness + sums.third;
  const double pairs = std::min(coupling * (third * third - core::square(shape.skewness) - sums.squared_thirds), 1.0);
  const double widening = sums.widening + coupling * pairs * (0.5 + pairs / 6);
  return {shape.mean, shape.sd * std::sqrt(std::max(1 + widening, 0.5)), third * (1 + pairs / 4),
          (shape.kurtosis + sums.fourth + 3 * pairs) * (1 + pairs / 2)};
}

}  // namespace lapwing::laplace
