#pragma once

#include "core/sparse/matrix.hpp"
#include "model/names.hpp"

namespace lapwing::model {

/// The cross-products of a few columns, summed row by row, for finding which columns the others explain.
class Gram {
 public:
  explicit Gram(Index columns);

  /// Adds weight · rrᵀ for the row r with these entries, in increasing columns, each counted from `first`.
  void add(std::span<const Index> columns, View values, double weight = 1, Index first = 0);
  /// The same for the entries of a matrix's row from column `first` on.
  void add(const SparseMatrix& matrix, Index row, Index first = 0);

  /// For each column that earlier ones explain, the weights that combine them to zero; its own, the last, is 1. They
  /// explain it if they leave at most `tolerance` of its sum of squares. The default allows for data rounded to six
  /// digits.
  std::vector<Vector> dependencies(double tolerance = 1e-11) const;

  struct Regression {
    Vector slopes;
    double residual = 0;  ///< The sum of squares.
  };
  /// Of the last column on the others.
  Regression regression() const;

 private:
  /// Cholesky's factor, with a zero column for each dependent one.
  Vector factor(double tolerance) const;

  Index size_;
  Vector lower_;  // packed by rows
};

}  // namespace lapwing::model
