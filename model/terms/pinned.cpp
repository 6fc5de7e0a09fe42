#include "model/terms/pinned.hpp"

#include <numbers>

namespace lapwing::model {
namespace {

Vector symmetric_product(const SparseMatrix& lower, View x) {
  Vector y(x.size());
  for (Index row = 0; row < lower.rows(); ++row) {
    y[row] += lower.row_times(row, x);
    for (Index e = lower.start[row]; e < lower.start[row + 1] - 1; ++e) y[lower.column[e]] += lower.value[e] * x[row];
  }
  return y;
}

Vector sum_of_rows(const SparseMatrix& matrix) {
  Vector sum(matrix.columns);
  for (Index e = 0; e < matrix.entries(); ++e) sum[matrix.column[e]] += matrix.value[e];
  return sum;
}

}  // namespace

void refuse_extreme_weights() {
  throw InputError(
      "the graph's weights span so many orders of magnitude that it is in separate pieces to working precision; "
      "remove the weakest links, or use binary weights");
}

PinnedFactor::PinnedFactor(Analysis analysis, const SparseMatrix& lower, SparseMatrix null)
    : analysis_(std::move(analysis)), null_(std::move(null)), factor_(analysis_, 1) {
  const auto diagonal = [&](Index i) { return lower.value[lower.start[i + 1] - 1]; };
  Vector entries = lower.value;
  for (Index k = 0; k < null_.rows(); ++k) {
    // The most strongly tied element keeps the matrix best conditioned.
    const Index pin =
        *std::max_element(null_.column.begin() + null_.start[k], null_.column.begin() + null_.start[k + 1],
                          [&](Index i, Index j) { return diagonal(i) < diagonal(j); });
    pins_.push_back(pin);
    entries[lower.start[pin + 1] - 1] *= 2;
    // Kirchhoff: on a piece of n elements, the non-zero eigenvalues multiply to n times any cofactor.
    log_determinant_ += std::log((null_.start[k + 1] - null_.start[k]) / diagonal(pin));
  }
  if (factor_.factor(entries) != 0) refuse_extreme_weights();
  log_determinant_ += factor_.log_determinant(0);
}

Vector PinnedFactor::variances() {
  // The diagonal of PGP, where G is the generalised inverse and P projects off the null space.
  Vector spread = sum_of_rows(null_);
  factor_.solve(spread);
  factor_.invert();
  const View inverse = factor_.inverse();
  Vector variances(analysis_.size());
  for (Index i = 0; i < count(variances); ++i) variances[i] = inverse[analysis_.slot(i, i)];
  for (Index k = 0; k < null_.rows(); ++k) {
    const double size = null_.start[k + 1] - null_.start[k];
    const double total = null_.row_times(k, spread);
    for (Index e = null_.start[k]; e < null_.start[k + 1]; ++e) {
      variances[null_.column[e]] += (total / size - 2 * null_.value[e] * spread[null_.column[e]]) / size;
    }
  }
  return variances;
}

double PinnedFactor::least_eigenvalue(const SparseMatrix& mass_lower) {
  constexpr int inverse_iterations = 4;
  const Vector null_mass = symmetric_product(mass_lower, sum_of_rows(null_));
  Vector x(analysis_.size());
  for (Index i = 0; i < count(x); ++i) x[i] = std::sin(std::numbers::phi * square(i + 1));  // no pattern to speak of

  double eigenvalue = 1;
  for (int iteration = 0; iteration < inverse_iterations; ++iteration) {
    Vector load = symmetric_product(mass_lower, x);
    for (Index k = 0; k < null_.rows(); ++k) {
      const double along = null_.row_times(k, load) / null_.row_times(k, null_mass);
      for (Index e = null_.start[k]; e < null_.start[k + 1]; ++e) {
        x[null_.column[e]] -= along * null_.value[e];
        load[null_.column[e]] -= along * null_mass[null_.column[e]];
      }
    }
    const double mass = inner(x, load);
    x = load;
    factor_.solve(x);
    const double response = inner(x, load);
    if (!(mass > 0 && response > 0)) break;  // there is no such eigenvalue
    eigenvalue = mass / response;
    for (double& element : x) element *= eigenvalue;
  }
  return eigenvalue;
}

}  // namespace lapwing::model
