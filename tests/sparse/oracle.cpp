#include "oracle.hpp"

#include <algorithm>
#include <cmath>

#include "core/simd.hpp"

namespace lapwing::testing {

Dense Dense::symmetric(const core::SparseMatrix& lower) {
  Dense matrix(lower.rows());
  for (Index i = 0; i < lower.rows(); ++i) {
    for (Index e = lower.start[i]; e < lower.start[i + 1]; ++e) {
      matrix(i, lower.column[e]) = matrix(lower.column[e], i) = lower.value[e];
    }
  }
  return matrix;
}

double Dense::invert() {
  const Index n = size_;
  long double* a = values_.data();
  long double log_determinant = 0;
  std::vector<Index> swapped(n);
  for (Index k = 0; k < n; ++k) {
    Index best = k;
    for (Index i = k; i < n; ++i) best = std::abs(a[i * n + k]) > std::abs(a[best * n + k]) ? i : best;
    swapped[k] = best;
    long double* pivot_row = a + k * n;
    if (best != k) std::swap_ranges(pivot_row, pivot_row + n, a + best * n);
    const long double pivot = pivot_row[k];
    log_determinant += std::log(std::abs(pivot));
    pivot_row[k] = 1;
    for (Index j = 0; j < n; ++j) pivot_row[j] /= pivot;
    for (long double* row = a; row < a + n * n; row += n) {
      const long double multiple = row[k];
      if (row == pivot_row || multiple == 0) continue;
      row[k] = 0;
      for (Index j = 0; j < n; ++j) row[j] -= multiple * pivot_row[j];
    }
  }
  for (Index k = n - 1; k >= 0; --k) {
    for (Index i = 0; i < n; ++i) std::swap(a[i * n + k], a[i * n + swapped[k]]);
  }
  return static_cast<double>(log_determinant);
}

std::vector<core::Entry> lattice_laplacian(Index rows, Index columns, Index first) {
  std::vector<core::Entry> entries;
  const auto link = [&](Index i, Index j) { entries.insert(entries.end(), {{i, j, -1}, {i, i, 1}, {j, j, 1}}); };
  for (Index k = 0; k < rows * columns; ++k) {
    if (k % columns > 0) link(first + k, first + k - 1);
    if (k >= columns) link(first + k, first + k - columns);
  }
  return entries;
}

void on_each_target(const std::function<void()>& check) {
  struct Restore {
    ~Restore() { core::limit_vectors(core::Vectors::avx512); }
  } const restore;
  for (const core::Vectors vectors : {core::Vectors::avx512, core::Vectors::avx2, core::Vectors::baseline}) {
    core::limit_vectors(vectors);
    if (core::vectors_in_use() == vectors) check();
  }
}

void WorstError::add(double found, double expected, double scale) {
  const double error = found == expected ? 0 : std::abs(found - expected) / scale;
  value = std::isnan(error) ? core::infinity : std::max(value, error);
}

}  // namespace lapwing::testing
