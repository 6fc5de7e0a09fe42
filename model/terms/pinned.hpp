#pragma once

#include "core/sparse/factor.hpp"
#include "model/names.hpp"

namespace lapwing::model {

/// Throws the InputError for a graph whose matrices are singular to working precision.
[[noreturn]] void refuse_extreme_weights();

/// The factor of a singular matrix S with a known null space. Doubling the diagonal entry of one pin for each null
/// vector makes S positive definite, and the inverse of that matrix is a generalised inverse of S.
class PinnedFactor {
 public:
  /// `lower` has the analysed pattern. The rows of `null` span its null space; their entries are ±1, and no two share
  /// a column.
  PinnedFactor(Analysis analysis, const SparseMatrix& lower, SparseMatrix null);

  const std::vector<Index>& pins() const { return pins_; }
  /// The sum of the logs of the non-zero eigenvalues.
  double log_determinant() const { return log_determinant_; }
  /// The diagonal of the Moore-Penrose inverse.
  Vector variances();
  /// A rough estimate, from above, of the least λ > 0 such that Sx = λMx. M is positive definite on the null space.
  double least_eigenvalue(const SparseMatrix& mass_lower);

 private:
  Analysis analysis_;
  SparseMatrix null_;
  Factor factor_;
  std::vector<Index> pins_;
  double log_determinant_ = 0;
};

}  // namespace lapwing::model
