#pragma once

#include "core/sparse/matrix.hpp"

namespace lapwing::io {

/// The cross-products of a few columns, summed row by row, for finding which columns the others explain.
class Gram {
 public:
  explicit Gram(core::Index columns);

  /// Adds weight · rrᵀ for the row r with these entries, in increasing columns, each counted from `first`.
  void add(std::span<const core::Index> columns, core::View values, double weight = 1, core::Index first = 0);
  /// The same for the entries of a matrix's row from column `first` on.
  void add(const core::SparseMatrix& matrix, core::Index row, core::Index first = 0);

  struct Reduction {
    /// For each column that earlier ones explain, the weights that combine them to zero. Its own, the last, is 1.
    std::vector<core::Vector> dependencies;
    core::Vector residuals;  ///< Each column's sum of squares that earlier ones leave.
  };
  /// By Cholesky's method, taking the columns in order and passing over dependent ones. A column is dependent if its
  /// residual is negligible beside its own sum of squares, or is at most `noise`.
  Reduction reduce(double noise = 0) const;

 private:
  core::Index size_;
  core::Vector lower_;  // packed by rows
};

}  // namespace lapwing::io
