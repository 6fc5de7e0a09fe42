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

Dense gram(const Dense& matrix) {
  Dense result(matrix.columns(), matrix.columns());
  if (matrix.rows() == 0) return result;
  transposed(result).selfadjointView<Eigen::Upper>().rankUpdate(transposed(matrix));
  for (Index i = 0; i < result.rows(); ++i) {
    for (Index j = 0; j < i; ++j) result(j, i) = result(i, j);
  }
  return result;
}

Regression regress(const Dense& precision, core::View right, Dense normals) {
  const Eigen::LLT<Eigen::MatrixXd> factor(transposed(precision).transpose());
  if (factor.info() != Eigen::Success) return {};
  const Eigen::VectorXd solution = factor.solve(Eigen::Map<const Eigen::VectorXd>(right.data(), precision.rows()));
  if (!solution.allFinite()) return {};
  for (Index i = 0; i < normals.rows(); ++i) {
    Eigen::VectorXd draw = transposed(normals).col(i);
    factor.matrixU().solveInPlace(draw);
    transposed(normals).col(i) = draw;
  }
  return {{solution.begin(), solution.end()}, std::move(normals)};
}

core::Vector solve_positive(const Dense& matrix, core::View right) { return regress(matrix, right, {}).coefficients; }

}  // namespace lapwing::grid
