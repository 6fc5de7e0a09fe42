#pragma once

#include "core/problem.hpp"
#include "io/formula/gram.hpp"

namespace lapwing::io {

/// A few directions in which the latent vector x might move, and what each does to the predictors.
class Directions {
 public:
  /// Each row of `basis` is a direction, and lies in one block.
  Directions(const core::Problem& problem, core::SparseMatrix basis);

  core::Index size() const { return basis_.rows(); }
  const core::SparseMatrix& basis() const { return basis_; }
  /// Observed sites by directions.
  const core::SparseMatrix& predictors() const { return predictors_; }
  /// The number of independent combinations that keep to the constraints.
  core::Index dimension() const;

  /// Cross-products that so far rule out only the combinations that break a constraint. Add the rows that hold them.
  Gram constrained_gram() const;
  /// The combinations that the rows in `gram` leave free, each of full length.
  std::vector<core::Vector> free_in(const Gram& gram) const;
  /// Those that change no observed predictor.
  std::vector<core::Vector> unseen() const;

  /// What a combination moves.
  struct Moved {
    std::vector<core::Index> coefficients;
    std::vector<std::string> terms;
  };
  Moved moved_by(core::View weights) const;

 private:
  const core::Problem* problem_;
  core::SparseMatrix basis_;
  core::SparseMatrix predictors_;
  core::SparseMatrix constraints_;
};

/// The null space of each latent block whose prior is improper, before its constraints.
core::SparseMatrix null_directions(const core::Problem& problem);

/// `basis`, and then a direction for each of the given coefficients that leaves the others alone.
core::SparseMatrix with_coefficients(core::SparseMatrix basis, const core::Problem& problem,
                                     const std::vector<core::Index>& coefficients);

}  // namespace lapwing::io
