#include "model/propriety/directions.hpp"

#include "core/sparse/factor.hpp"
#include "model/terms/blocks.hpp"

namespace lapwing::model {
namespace {

/// Appends to `product` the first `rows` rows of left · right, where left's columns count from row `first` of right.
void append_product(const SparseMatrix& left, Index rows, Index first, const SparseMatrix& right,
                    SparseMatrix& product) {
  Vector sums(right.columns);
  Vector sizes(right.columns);
  std::vector<Index> touched;
  for (Index row = 0; row < rows; ++row) {
    for (Index e = left.start[row]; e < left.start[row + 1]; ++e) {
      const Index inner = first + left.column[e];
      for (Index f = right.start[inner]; f < right.start[inner + 1]; ++f) {
        const double term = left.value[e] * right.value[f];
        if (term != 0 && sizes[right.column[f]] == 0) touched.push_back(right.column[f]);
        sums[right.column[f]] += term;
        sizes[right.column[f]] += std::abs(term);
      }
    }
    if (!std::ranges::is_sorted(touched)) std::ranges::sort(touched);
    for (const Index column : touched) {
      if (std::abs(sums[column]) > 1e-12 * sizes[column]) product.add(column, sums[column]);  // else it cancelled
      sums[column] = sizes[column] = 0;
    }
    touched.clear();
    product.end_row();
  }
}

/// With d added to Q's diagonal at every pin, the solution for d at one pin is the null vector that is 1 there and 0 at
/// the others.
void append_null_space(const Block& block, Theta theta, Memo* memo, SparseMatrix& basis) {
  Vector entries = precision_entries(block, theta);
  Vector added;
  for (const Index pin : block.pins) {
    double& diagonal = entries[block.pattern.start[pin + 1] - 1];
    diagonal += added.emplace_back(diagonal > 0 ? diagonal : 1);
  }
  Factor factor(Analysis(block.pattern, 0, 0, memo), 1);
  if (factor.factor(entries) != 0)
    throw ComputationError("the prior of `" + block.name + "` is too ill-conditioned to examine");
  for (Index k = 0; k < count(block.pins); ++k) {
    Vector null(block.size());
    null[block.pins[k]] = added[k];
    factor.solve(null);
    for (Index i = 0; i < block.size(); ++i) {
      if (std::abs(null[i]) > 1e-9) basis.add(block.start + i, null[i]);
    }
    basis.end_row();
  }
}

}  // namespace

SparseMatrix null_directions(const Problem& problem) {
  SparseMatrix basis{.columns = problem.latent_size()};
  for (const Block& block : std::span(problem.blocks).first(problem.blocks.size() - 1)) {
    if (!block.proper) append_null_space(block, problem.starting_theta(), problem.memo.get(), basis);
  }
  return basis;
}

SparseMatrix with_coefficients(SparseMatrix basis, const Problem& problem, const std::vector<Index>& coefficients) {
  const SparseMatrix uses = problem.coefficients.transposed();
  const Index start = problem.blocks.back().start;
  for (const Index j : coefficients) {
    // A centred column also moves its intercept, whose own scale is 1; undo that unless the intercept is free too.
    const Index first = uses.start[start + j];
    const Index intercept = uses.column[first];
    if (!std::ranges::binary_search(coefficients, intercept)) basis.add(start + intercept, -uses.value[first]);
    basis.add(start + j, 1);
    basis.end_row();
  }
  return basis;
}

Directions::Directions(const Problem& problem, SparseMatrix basis)
    : problem_(&problem), basis_(std::move(basis)), predictors_{.columns = size()}, constraints_{.columns = size()} {
  const SparseMatrix by_element = basis_.transposed();
  append_product(problem.design, problem.likelihood.observed, 0, by_element, predictors_);
  for (const Block& block : problem.blocks) {
    append_product(block.constraints, block.constraints.rows(), block.start, by_element, constraints_);
  }
}

Gram Directions::constrained_gram() const {
  Gram gram(size());
  for (Index row = 0; row < constraints_.rows(); ++row) gram.add(constraints_, row);
  return gram;
}

Index Directions::dimension() const { return count(free_in(constrained_gram())); }

std::vector<Vector> Directions::free_in(const Gram& gram) const {
  // Null vectors come from solving, and have fewer digits than covariates do.
  const bool solved = size() > 0 && basis_.column[0] < problem_->blocks.back().start;
  std::vector<Vector> free = solved ? gram.dependencies(1e-9) : gram.dependencies();
  for (Vector& weights : free) weights.resize(size());
  return free;
}

std::vector<Vector> Directions::unseen() const {
  Gram gram = constrained_gram();
  for (Index site = 0; site < predictors_.rows(); ++site) gram.add(predictors_, site);
  return free_in(gram);
}

Directions::Moved Directions::moved_by(View weights) const {
  const std::vector<Block>& blocks = problem_->blocks;
  const double largest = largest_size(weights);
  Moved moved;
  Vector step(blocks.back().size());
  for (Index k = 0; k < size(); ++k) {
    if (std::abs(weights[k]) <= 1e-6 * largest) continue;
    const Block* block = &blocks[block_holding(*problem_, basis_.column[basis_.start[k]])];
    if (block != &blocks.back()) {
      if (moved.terms.empty() || moved.terms.back() != block->name) moved.terms.push_back(block->name);
      continue;
    }
    for (Index e = basis_.start[k]; e < basis_.start[k + 1]; ++e)
      step[basis_.column[e] - block->start] += weights[k] * basis_.value[e];
  }
  moved.coefficients = coefficients_moved(*problem_, step);
  return moved;
}

}  // namespace lapwing::model
