#include "grid/sketch/modes.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>

namespace lapwing::grid {
namespace {

using core::Block;
using core::columns_in;
using core::count;
using core::Index;
using core::Problem;
using core::SparseMatrix;
using core::Vector;
using core::View;
using Matrix = Eigen::MatrixXd;

/// Whether the constraints are the same on each inner index, as a change of the inner basis needs.
bool constrains_alike(const Block& block) {
  const SparseMatrix& rows = block.constraints;
  const Index width = block.inner_size;
  if (rows.rows() % width != 0) return false;
  for (Index row = 0; row < rows.rows(); ++row) {
    const auto first = columns_in(rows, row - row % width);
    const auto is_shifted = [&](Index a, Index b) { return a % width == 0 && b == a + row % width; };
    if (!std::ranges::equal(first, columns_in(rows, row), is_shifted)) return false;
  }
  return true;
}

/// The sites that load on one outer index, as a weighted regression on that index's part of the block.
struct Slice {
  std::vector<Index> others;  // the elements outside the block
  Eigen::RowVectorXd means;   // of the columns
  double weight = 0;
  double pull = 0;
  /// Of the centred columns: the block's, the others', the predictor, and last the pull over the weight.
  Matrix scatter;
};

Slice slice_of(const Problem& problem, const Block& block, std::span<const Index> rows, const laplace::Sites& sites,
               View predictors) {
  const SparseMatrix& design = problem.design;
  const auto is_inside = [&](Index j) { return j >= block.start && j < block.start + block.size(); };
  Slice slice;
  for (const Index row : rows)
    std::ranges::remove_copy_if(columns_in(design, row), std::back_inserter(slice.others), is_inside);
  std::ranges::sort(slice.others);
  slice.others.erase(std::unique(slice.others.begin(), slice.others.end()), slice.others.end());

  const Index last = block.inner_size + count(slice.others);
  Matrix table = Matrix::Zero(count(rows), last + 1);
  Eigen::VectorXd weights(count(rows));
  Eigen::VectorXd pulls(count(rows));
  for (Index r = 0; const Index row : rows) {
    for (Index e = design.start[row]; e < design.start[row + 1]; ++e) {
      const Index j = design.column[e];
      table(r, is_inside(j) ? (j - block.start) % block.inner_size
                            : block.inner_size + (std::ranges::lower_bound(slice.others, j) - slice.others.begin())) =
          design.value[e];
    }
    table(r, last) = predictors[row];
    weights[r] = std::max(sites.precision[row], 1e-12);
    pulls[r++] = sites.shift[row] - sites.precision[row] * predictors[row];
  }
  slice.weight = weights.sum();
  slice.pull = pulls.sum();
  slice.means = weights.transpose() * table / slice.weight;
  for (Index c = 0; c <= last; ++c) {
    const bool is_constant = table.col(c).minCoeff() == table.col(c).maxCoeff();
    if (is_constant) slice.means[c] = table(0, c);
    table.col(c).array() -= slice.means[c];
  }
  slice.scatter.resize(last + 1, last + 2);
  const Matrix weighted = weights.asDiagonal() * table;
  slice.scatter.leftCols(last + 1).noalias() = table.transpose() * weighted;
  slice.scatter.col(last + 1) = table.transpose() * pulls;
  return slice;
}

class SiteWriter {
 public:
  explicit SiteWriter(Modes& modes) : modes_(modes) {}
  void load(Index element, double loading) { row_.emplace_back(element, loading); }
  void end(double precision, double shift) {
    std::ranges::sort(row_);
    for (const auto& [element, loading] : row_) modes_.problem->design.add(element, loading);
    modes_.problem->design.end_row();
    modes_.sites.precision.push_back(precision);
    modes_.sites.shift.push_back(shift);
    row_.clear();
  }

 private:
  Modes& modes_;
  std::vector<std::pair<Index, double>> row_;
};

/// A site for the slice's mean, one for each mode, and a few for what those leave of the other elements.
void write_slice(const Slice& slice, Index first_element, const Matrix& basis, SiteWriter& writer) {
  const auto width = static_cast<Index>(basis.rows());
  const Index others = count(slice.others);
  for (Index c = 0; c < others; ++c) writer.load(slice.others[c], slice.means[width + c]);
  writer.end(slice.weight, slice.weight * slice.means[width + others] + slice.pull);

  Matrix own = basis.transpose() * slice.scatter.topLeftCorner(width, width) * basis;
  own.diagonal().array() += 1e-9 * own.trace() + 1e-300;
  const Matrix cross = basis.transpose() * slice.scatter.topRightCorner(width, others + 2);
  const Matrix slopes = own.llt().solve(cross);
  for (Index mode = 0; mode < width; ++mode) {
    writer.load(first_element + mode, 1);
    for (Index c = 0; c < others; ++c) {
      if (slice.scatter(width + c, width + c) > 0) writer.load(slice.others[c], slopes(mode, c));
    }
    writer.end(own(mode, mode), own(mode, mode) * slopes(mode, others) + cross(mode, others + 1));
  }

  Matrix left = slice.scatter.block(width, width, others, others + 2) - cross.leftCols(others).transpose() * slopes;
  for (Index c = 0; c < others; ++c) {  // Cholesky's method, which passes over what is explained
    const double pivot = left(c, c);
    if (!(pivot > 1e-4 * slice.scatter(width + c, width + c))) continue;
    const Eigen::RowVectorXd row = left.row(c);
    for (Index k = 0; k < others; ++k) {
      if (slice.scatter(width + k, width + k) > 0) writer.load(slice.others[k], row[k] / pivot);
    }
    writer.end(pivot, row[others] + row[others + 1]);
    left -= row.head(others).transpose() * row / pivot;
  }
}

/// The block as its outer factor times these eigenvalues of the inner one, which is taken to start with a 1.
Block with_diagonal_inner(const Block& block, View values, const Eigen::VectorXd& eigenvalues, double scale) {
  const Index width = block.inner_size;
  Block result = block;
  result.pattern = {.columns = block.size()};
  for (Index i = 0; i < block.size(); ++i) {
    const Index first = i - i % width;
    for (Index e = block.pattern.start[first]; e < block.pattern.start[first + 1]; ++e) {
      if (block.pattern.column[e] % width != 0) continue;
      result.pattern.add(block.pattern.column[e] + i % width, values[e] * eigenvalues[i % width] * scale * scale);
    }
    result.pattern.end_row();
  }
  result.precision = [unit = result.pattern.value, sd = block.scale](core::Theta theta, core::Span to) {
    std::ranges::transform(unit, to.begin(), [factor = 1 / core::square(theta[sd])](double x) { return factor * x; });
  };
  return result;
}

/// The effects that read the block give way to the modes themselves.
void set_effects(const Problem& problem, const Block& block, Problem& to) {
  const auto is_inside = [&](Index j) { return j >= block.start && j < block.start + block.size(); };
  for (const core::Effect& effect : problem.effects) {
    if (std::ranges::any_of(effect.map.column, is_inside)) continue;
    to.effects.push_back({.map = effect.map, .weight = effect.weight, .weighted_map = effect.weighted_map});
  }
  SparseMatrix& map = to.effects.emplace_back().map;
  map.columns = problem.latent_size();
  for (Index j = 0; j < block.size(); ++j) {
    map.add(block.start + j, 1);
    map.end_row();
  }
}

}  // namespace

Index kronecker_block(const Problem& problem) {
  Index best = -1;
  for (Index b = 0; b < count(problem.blocks); ++b) {
    const Block& block = problem.blocks[b];
    const bool is_fixed = block.scale >= 0 && block.depends_on == std::vector{block.scale};
    if (block.inner_size < 3 || !is_fixed || !constrains_alike(block)) continue;
    if (best < 0 || block.pattern.entries() > problem.blocks[best].pattern.entries()) best = b;
  }
  return best;
}

Modes in_modes(const Problem& problem, Index number, const laplace::Sites& sites, View predictors) {
  const Block& block = problem.blocks[number];
  const Index width = block.inner_size;
  Modes modes{std::make_unique<Problem>()};
  modes.problem->design.columns = problem.latent_size();
  SiteWriter writer(modes);
  std::vector<std::vector<Index>> rows(block.size() / width);
  for (Index site = 0; site < problem.likelihood.observed; ++site) {
    Index outer = -1;
    for (const Index j : columns_in(problem.design, site)) {
      if (j < block.start || j >= block.start + block.size()) continue;
      if (outer >= 0 && outer != (j - block.start) / width) return {};
      outer = (j - block.start) / width;
    }
    if (outer >= 0) {
      rows[outer].push_back(site);
      continue;
    }
    for (Index e = problem.design.start[site]; e < problem.design.start[site + 1]; ++e) {
      writer.load(problem.design.column[e], problem.design.value[e]);
    }
    writer.end(sites.precision[site], sites.shift[site]);
  }

  Matrix pooled = Matrix::Zero(width, width);
  for (const std::vector<Index>& own : rows) {
    if (own.empty()) continue;
    const Slice slice = slice_of(problem, block, own, sites, predictors);
    pooled += slice.scatter.topLeftCorner(width, width) / std::sqrt(slice.weight);  // so that no one city decides
  }
  const Vector theta = problem.starting_theta();
  Vector values(block.pattern.entries());
  block.precision(theta, values);
  Matrix inner = Matrix::Zero(width, width);
  for (Index i = 0; i < width; ++i) {
    for (Index e = block.pattern.start[i]; e < block.pattern.start[i + 1]; ++e) {
      inner(i, block.pattern.column[e]) = values[e] / values[0];
    }
  }
  // Without a constraint, the block shares each slice's mean with whatever else is constant there.
  const Eigen::LLT<Matrix> root(pooled / pooled.trace());
  if (root.info() != Eigen::Success || !inner.allFinite() || root.matrixLLT().diagonal().minCoeff() < 1e-5) return {};
  const Matrix whitener = root.matrixL().solve(Matrix::Identity(width, width));
  const Eigen::SelfAdjointEigenSolver<Matrix> solver(whitener * Matrix(inner.selfadjointView<Eigen::Lower>()) *
                                                     whitener.transpose());
  const Matrix basis = whitener.transpose() * solver.eigenvectors();
  for (Index outer = 0; outer < count(rows); ++outer) {
    if (rows[outer].empty()) continue;
    write_slice(slice_of(problem, block, rows[outer], sites, predictors), block.start + outer * width, basis, writer);
  }

  Problem& result = *modes.problem;
  result.hyperparameters = problem.hyperparameters;
  for (const Block& each : problem.blocks) {
    result.blocks.push_back(
        &each != &block ? each : with_diagonal_inner(block, values, solver.eigenvalues(), theta[block.scale]));
  }
  result.prior_mean = problem.prior_mean;
  result.coefficients = problem.coefficients;
  result.memo = problem.memo;
  set_effects(problem, block, result);
  return modes;
}

}  // namespace lapwing::grid
