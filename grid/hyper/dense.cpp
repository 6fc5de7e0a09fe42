#include "grid/hyper/dense.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <cmath>
#include <numeric>

namespace lapwing::grid {
namespace {

using core::Index;

// Eigen stores by columns, so it sees the transpose.
Eigen::Map<Eigen::MatrixXd> transposed(Dense& matrix) { return {matrix.data(), matrix.columns(), matrix.rows()}; }
Eigen::Map<const Eigen::MatrixXd> transposed(const Dense& matrix) {
  return {matrix.data(), matrix.columns(), matrix.rows()};
}

}  // namespace

Spectrum::Spectrum(const Dense& symmetric) : vectors(symmetric.rows(), symmetric.rows()) {
  if (symmetric.rows() == 0) return;
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(transposed(symmetric));
  values.assign(solver.eigenvalues().begin(), solver.eigenvalues().end());
  transposed(vectors) = solver.eigenvectors();
}

Dense Spectrum::power(double exponent) const {
  const Index size = vectors.rows();
  Dense result(size, size);
  for (Index k = 0; k < size; ++k) {
    const double scale = std::pow(values[k], exponent);
    for (Index i = 0; i < size; ++i) {
      for (Index j = 0; j < size; ++j) result(i, j) += scale * vectors(k, i) * vectors(k, j);
    }
  }
  return result;
}

core::Vector times(const Dense& matrix, core::View vector) {
  core::Vector result(matrix.rows());
  for (Index i = 0; i < matrix.rows(); ++i) result[i] = inner(matrix.row(i), vector);
  return result;
}

core::Vector solve_positive(const Dense& matrix, core::View right) {
  Dense none(0, matrix.rows());
  return solve_positive(matrix, right, none);
}

core::Vector solve_positive(const Dense& precision, core::View right, Dense& normals) {
  const Eigen::LLT<Eigen::MatrixXd> factor(transposed(precision).transpose());
  if (factor.info() != Eigen::Success) return {};
  const Eigen::VectorXd solution = factor.solve(Eigen::Map<const Eigen::VectorXd>(right.data(), precision.rows()));
  if (!solution.allFinite()) return {};
  auto draws = transposed(normals);
  if (normals.rows() > 0) factor.matrixU().solveInPlace(draws);
  return {solution.begin(), solution.end()};
}

void update_curvature(Dense& curvature, core::View step, core::Vector fall) {
  const core::Vector expected = times(curvature, step);
  const double before = inner(step, expected);
  if (!(before > 0) || !std::isfinite(inner(step, fall))) return;
  if (const double found = inner(step, fall); found < 0.2 * before) {
    const double part = 0.8 * before / (before - found);
    for (Index k = 0; k < curvature.rows(); ++k) fall[k] = std::lerp(expected[k], fall[k], part);
  }
  const double after = inner(step, fall);
  for (Index j = 0; j < curvature.rows(); ++j) {
    for (Index k = 0; k < curvature.rows(); ++k) {
      curvature(j, k) += fall[j] * fall[k] / after - expected[j] * expected[k] / before;
    }
  }
}

void whiten_rows(const Dense& precision, Dense& rows) {
  auto columns = transposed(rows);
  Eigen::LLT<Eigen::MatrixXd>(transposed(precision).transpose()).matrixL().solveInPlace(columns);
}

}  // namespace lapwing::grid
