#include "io/formula/gram.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace lapwing::io {
namespace {

using core::count;
using core::Index;
using core::Vector;

std::size_t packed_row(std::size_t row) { return row * (row + 1) / 2; }

}  // namespace

Gram::Gram(Index columns) : size_(columns), lower_(packed_row(columns)) {}

void Gram::add(std::span<const Index> columns, core::View values, double weight, Index first) {
  for (Index e = 0; e < count(columns); ++e) {
    double* row = &lower_[packed_row(columns[e] - first)];
    const double weighted = weight * values[e];
    for (Index f = 0; f <= e; ++f) row[columns[f] - first] += weighted * values[f];
  }
}

void Gram::add(const core::SparseMatrix& matrix, Index row, Index first) {
  Index e = matrix.start[row];
  const Index end = matrix.start[row + 1];
  while (e < end && matrix.column[e] < first) ++e;
  add(std::span(matrix.column).subspan(e, end - e), core::View(matrix.value).subspan(e, end - e), 1, first);
}

Gram::Reduction Gram::reduce(double noise) const {
  constexpr double negligible = 1e-11;  // Columns that agree to five or six digits, as rounded ones do.
  Reduction reduction;
  Vector factor = lower_;
  for (Index j = 0; j < size_; ++j) {
    double* row = &factor[packed_row(j)];
    for (Index k = 0; k < j; ++k) {
      const double* earlier = &factor[packed_row(k)];
      row[k] = earlier[k] == 0 ? 0 : (row[k] - std::inner_product(row, row + k, earlier, 0.0)) / earlier[k];
    }
    const double residual = std::max(row[j] - std::inner_product(row, row + j, row, 0.0), 0.0);
    reduction.residuals.push_back(residual);
    const bool dependent = residual <= std::max(negligible * row[j], noise);
    row[j] = dependent ? 0 : std::sqrt(residual);
    if (!dependent) continue;

    Vector& weights = reduction.dependencies.emplace_back(row, row + j + 1);
    for (Index k = j - 1; k >= 0; --k) {
      const double* earlier = &factor[packed_row(k)];
      weights[k] = earlier[k] == 0 ? 0 : weights[k] / earlier[k];
      for (Index i = 0; i < k; ++i) weights[i] -= earlier[i] * weights[k];
      weights[k] = -weights[k];
    }
    weights[j] = 1;
  }
  return reduction;
}

}  // namespace lapwing::io
