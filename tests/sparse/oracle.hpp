#pragma once

#include <functional>

#include "core/sparse/matrix.hpp"

namespace lapwing::testing {

using core::Index;

/// A square matrix in extended precision.
class Dense {
 public:
  explicit Dense(Index size) : size_(size), values_(static_cast<std::size_t>(size) * size) {}
  static Dense symmetric(const core::SparseMatrix& lower);

  Index size() const { return size_; }
  long double& operator()(Index i, Index j) { return values_[i * size_ + j]; }
  double at(Index i, Index j) const { return static_cast<double>(values_[i * size_ + j]); }
  /// Gauss-Jordan elimination with partial pivoting. Returns log |det|.
  double invert();

 private:
  Index size_;
  std::vector<long double> values_;
};

/// The entries of D − W in the lower triangle, for a lattice whose areas start at `first`.
std::vector<core::Entry> lattice_laplacian(Index rows, Index columns, Index first = 0);

/// Calls check() under each instruction set that the kernels are compiled for and this processor has.
void on_each_target(const std::function<void()>& check);

/// The largest of many errors, which one NaN makes infinite.
struct WorstError {
  double value = 0;
  void add(double found, double expected, double scale = 1);
};

}  // namespace lapwing::testing
