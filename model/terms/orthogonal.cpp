// Restricted spatial regression (Reich, Hodges and Zadnik 2006): a term is conditioned on Xᵀu = 0, where u is what it
// adds to the predictors.

#include "model/terms/blocks.hpp"
#include "model/terms/term.hpp"

namespace lapwing::model {
namespace {

/// For each covariate, its inner product with what each element of the block adds to the predictors.
std::vector<Vector> overlaps(const Problem& problem, const Block& block, Vector& sizes) {
  const SparseMatrix& design = problem.design;
  const Block& coefficients = problem.blocks.back();
  std::vector<Vector> products(coefficients.size(), Vector(block.size()));
  sizes.assign(coefficients.size(), 0);
  // Rows that are only to be predicted must change nothing.
  const Index sites = problem.likelihood.observed > 0 ? problem.likelihood.observed : problem.sites();
  for (Index site = 0; site < sites; ++site) {
    const Index end = design.start[site + 1];
    for (Index e = design.start[site]; e < end; ++e) {
      const Index element = design.column[e] - block.start;
      if (element < 0 || element >= block.size()) continue;
      for (Index f = end - 1; design.column[f] >= coefficients.start; --f) {
        const double product = design.value[e] * design.value[f];
        products[design.column[f] - coefficients.start][element] += product;
        sizes[design.column[f] - coefficients.start] += square(product);
      }
    }
  }
  return products;
}

/// Orthonormal rows, to which a further one adds only what they do not span.
class RowSpace {
 public:
  /// Returns whether more than rounding, on the scale of `squared_size`, lay outside.
  bool add(Vector row, double squared_size) {
    for (const Vector& earlier : rows_) {
      const double along = inner(earlier, row);
      for (Index i = 0; i < count(row); ++i) row[i] -= along * earlier[i];
    }
    const double length = std::sqrt(inner(row, row));
    if (!(square(length) > 1e-10 * squared_size)) return false;
    rows_.push_back(mapped(row, [&](double value) { return value / length; }));
    return true;
  }
  const Vector& last() const { return rows_.back(); }

 private:
  std::vector<Vector> rows_;
};

SparseMatrix further_constraints(const Problem& problem, const Block& block) {
  RowSpace space;
  const SparseMatrix& own = block.constraints;
  for (Index k = 0; k < own.rows(); ++k) {
    Vector row(block.size());
    for (Index e = own.start[k]; e < own.start[k + 1]; ++e) row[own.column[e]] = own.value[e];
    space.add(std::move(row), 0);
  }
  SparseMatrix rows{.columns = block.size()};
  Vector sizes;
  const std::vector<Vector> products = overlaps(problem, block, sizes);
  for (Index j = 0; j < count(products); ++j) {
    if (!space.add(products[j], std::max(sizes[j], inner(products[j], products[j])))) continue;
    for (Index i = 0; i < block.size(); ++i) {
      if (space.last()[i] != 0) rows.add(i, space.last()[i]);
    }
    rows.end_row();
  }
  return rows;
}

}  // namespace

void hold_orthogonal(Problem& problem, const Term& term) {
  if (problem.coefficient_names.empty())
    throw InputError(fmt::format("`{}`: the model has no covariate for it to be orthogonal to", term.text));
  for (Block& block : std::span(problem.blocks).first(term.end_block).subspan(term.first_block)) {
    const SparseMatrix rows = further_constraints(problem, block);
    if (rows.rows() > 0) block = conditioned(block, rows, problem.starting_theta());
  }
}

}  // namespace lapwing::model
