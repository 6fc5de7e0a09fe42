#pragma once

#include "core/problem.hpp"
#include "model/names.hpp"
#include "model/propriety/gram.hpp"

namespace lapwing::model {

/// A few directions in which the latent vector x might move, and what each does to the predictors.
class Directions {
 public:
  /// Each row of `basis` is a direction, and lies in one block.
  Directions(const Problem& problem, SparseMatrix basis);

  Index size() const { return basis_.rows(); }
  const SparseMatrix& basis() const { return basis_; }
  /// Observed sites by directions.
  const SparseMatrix& predictors() const { return predictors_; }
  /// The number of independent combinations that keep to the constraints.
  Index dimension() const;

  /// Cross-products that so far rule out only the combinations that break a constraint. Add the rows that hold them.
  Gram constrained_gram() const;
  /// The combinations that the rows in `gram` leave free, each of full length.
  std::vector<Vector> free_in(const Gram& gram) const;
  /// Those that change no observed predictor.
  std::vector<Vector> unseen() const;

  /// What a combination moves.
  struct Moved {
    std::vector<Index> coefficients;
    std::vector<std::string> terms;
  };
  Moved moved_by(View weights) const;

 private:
  const Problem* problem_;
  SparseMatrix basis_;
  SparseMatrix predictors_;
  SparseMatrix constraints_;
};

/// The null space of each latent block whose prior is improper, before its constraints.
SparseMatrix null_directions(const Problem& problem);

/// `basis`, and then a direction for each of the given coefficients that leaves the others alone.
SparseMatrix with_coefficients(SparseMatrix basis, const Problem& problem, const std::vector<Index>& coefficients);

/// Throws InputError, naming all the columns involved, if some covariate is a combination of others.
void check_collinearity(const Problem& problem);

/// The coefficients that change, beyond rounding, when their block moves by `step`. Elements past its end are zero.
std::vector<Index> coefficients_moved(const Problem& problem, View step);

std::vector<std::string> names_of(const Problem& problem, const std::vector<Index>& coefficients);

}  // namespace lapwing::model
