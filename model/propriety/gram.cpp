#include "model/propriety/gram.hpp"

namespace lapwing::model {
namespace {

std::size_t packed_row(std::size_t row) { return row * (row + 1) / 2; }

/// The regression of column j on the earlier ones, by back substitution in the packed factor.
Vector slopes_of(const Vector& factor, Index j) {
  const double* row = &factor[packed_row(j)];
  Vector slopes(row, row + j);
  for (Index k = j - 1; k >= 0; --k) {
    const double* earlier = &factor[packed_row(k)];
    slopes[k] = earlier[k] == 0 ? 0 : slopes[k] / earlier[k];
    for (Index i = 0; i < k; ++i) slopes[i] -= earlier[i] * slopes[k];
  }
  return slopes;
}

}  // namespace

Gram::Gram(Index columns) : size_(columns), lower_(packed_row(columns)) {}

void Gram::add(std::span<const Index> columns, View values, double weight, Index first) {
  for (Index e = 0; e < count(columns); ++e) {
    double* row = &lower_[packed_row(columns[e] - first)];
    const double weighted = weight * values[e];
    for (Index f = 0; f <= e; ++f) row[columns[f] - first] += weighted * values[f];
  }
}

void Gram::add(const SparseMatrix& matrix, Index row, Index first) {
  Index e = matrix.start[row];
  const Index end = matrix.start[row + 1];
  while (e < end && matrix.column[e] < first) ++e;
  add(std::span(matrix.column).subspan(e, end - e), View(matrix.value).subspan(e, end - e), 1, first);
}

Vector Gram::factor(double tolerance) const {
  Vector factor = lower_;
  for (Index j = 0; j < size_; ++j) {
    double* row = &factor[packed_row(j)];
    for (Index k = 0; k < j; ++k) {
      const double* earlier = &factor[packed_row(k)];
      row[k] = earlier[k] == 0 ? 0 : (row[k] - std::inner_product(row, row + k, earlier, 0.0)) / earlier[k];
    }
    const double residual = row[j] - std::inner_product(row, row + j, row, 0.0);
    row[j] = residual <= tolerance * row[j] ? 0 : std::sqrt(residual);
  }
  return factor;
}

std::vector<Vector> Gram::dependencies(double tolerance) const {
  const Vector root = factor(tolerance);
  std::vector<Vector> found;
  for (Index j = 0; j < size_; ++j) {
    if (root[packed_row(j) + j] != 0) continue;
    Vector& weights = found.emplace_back(slopes_of(root, j));
    for (double& weight : weights) weight = -weight;
    weights.push_back(1);
  }
  return found;
}

Gram::Regression Gram::regression() const {
  const Vector root = factor(1e-14);
  return {slopes_of(root, size_ - 1), square(root.back())};
}

}  // namespace lapwing::model
