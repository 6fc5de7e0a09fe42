#pragma once

#include "core/problem.hpp"
#include "mcmc/kernel.hpp"

namespace lapwing::mcmc {

/// xᵀQx, for a symmetric Q given by the pattern and values of its lower triangle.
double quadratic_form(const core::SparseMatrix& pattern, View values, View x);

/// Q(θ) over all of x, with both triangles, for moves that change a few elements at a time.
class PriorPrecision {
 public:
  explicit PriorPrecision(const core::Problem& problem);

  /// Refills the blocks whose hyperparameters have changed.
  void set(Theta theta);
  const core::SparseMatrix& matrix() const { return matrix_; }
  double diagonal(Index element) const { return matrix_.value[diagonal_[element]]; }
  /// The derivative of the log prior density in one element: −(Q(x − m))_element.
  double gradient(Index element, View x) const;
  /// dᵀQd, where d is a row of `directions`.
  double curvature(const core::SparseMatrix& directions, Index row) const;

 private:
  /// Where an entry lies in the matrix, or -1.
  Index place(Index row, Index column) const;
  void fill(Index block, Theta theta);

  const core::Problem* problem_;
  core::SparseMatrix matrix_;
  std::vector<Index> diagonal_;
  std::vector<std::vector<std::pair<Index, Index>>> places_;  // of each block's entries, below and above the diagonal
  Vector theta_;
  Vector values_;
};

}  // namespace lapwing::mcmc
