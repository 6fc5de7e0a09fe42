#include "dense.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <catch2/catch.hpp>
#include <cmath>

#include "model/build.hpp"

namespace lapwing::testing {
namespace {

using core::Index;

struct Spectrum {
  Eigen::VectorXd values;  // increasing
  Dense vectors;
};

Spectrum spectrum_of(const Dense& symmetric) {
  const Eigen::SelfAdjointEigenSolver<Dense> solver(symmetric);
  return {solver.eigenvalues(), solver.eigenvectors()};
}

/// Orthonormal columns that span {x : constraints · x = 0}.
Dense subspace(const Dense& constraints, Eigen::Index size) {
  if (constraints.rows() == 0) return identity(size);
  const Spectrum gram = spectrum_of(constraints.transpose() * constraints);
  return gram.vectors.leftCols((gram.values.array() < 1e-10).count());
}

Eigen::Index nullity(const Eigen::VectorXd& values) { return (values.array() < 1e-12 * values.maxCoeff()).count(); }

void check_dependence(const core::Block& block, core::Theta theta) {
  const Dense precision = precision_of(block, theta);
  for (Index k = 0; k < core::count(theta); ++k) {
    core::Vector moved(theta.begin(), theta.end());
    moved[k] /= 2;
    if (k == block.scale) CHECK(relative_distance(precision_of(block, moved), 4 * precision) < 1e-14);
    if (std::count(block.depends_on.begin(), block.depends_on.end(), k) == 0) {
      CHECK(relative_distance(precision_of(block, moved), precision) == 0);
    }
  }
}

void check_block(const core::Block& block, core::Theta theta) {
  INFO(block.name);
  Dense precision = precision_of(block, theta);
  const Dense basis = subspace(dense_of(block.constraints, block.size()), block.size());
  CHECK(basis.cols() == block.size() - block.constraints.rows());

  const Eigen::VectorXd values = eigenvalues(basis.transpose() * precision * basis);
  REQUIRE(block.rank == values.size() - nullity(values));
  CHECK(block.proper == (nullity(values) == 0));
  const double normaliser = 0.5 * (values.tail(block.rank).array().log().sum() - block.rank * core::log_two_pi);
  CHECK(block.log_normaliser(theta) == Approx(normaliser).epsilon(0).margin(1e-5));

  CHECK(nullity(eigenvalues(precision)) == core::count(block.pins));
  for (const Index pin : block.pins) precision(pin, pin) *= 2;
  CHECK(nullity(eigenvalues(precision)) == 0);
  check_dependence(block, theta);
}

}  // namespace

Graph graph_of(const Dense& weights) {
  std::vector<std::string> ids;
  std::vector<Link> links;
  const int last = static_cast<int>(weights.rows()) - 1;
  for (int i = last; i >= 0; --i) {  // not the order of the ids
    ids.push_back(std::to_string(i + 1));
    for (int j = 0; j <= last; ++j) {
      if (weights(i, j) > 0) links.push_back({last - i, last - j, weights(i, j)});
    }
  }
  return {ids, links};
}

Dense archipelago() {
  Dense weights = Dense::Zero(12, 12);
  for (const Link& link : {Link{0, 2, 1}, Link{2, 4, 0.5}, Link{0, 4, 2}, Link{4, 7, 0.1}, Link{7, 11, 3},
                           Link{1, 3, 1}, Link{3, 8, 0.7}, Link{8, 9, 1.5}, Link{1, 9, 1}, Link{6, 10, 0.3}}) {
    weights(link.from, link.to) = weights(link.to, link.from) = link.weight;
  }
  return weights;
}

Dense archipelago_pieces() {
  Dense pieces = Dense::Zero(3, 12);
  for (const int area : {0, 2, 4, 7, 11}) pieces(0, area) = 1;
  for (const int area : {1, 3, 8, 9}) pieces(1, area) = 1;
  for (const int area : {6, 10}) pieces(2, area) = 1;
  return pieces;
}

Dense lattice_weights(int rows, int columns) {
  const int size = rows * columns;
  Dense weights = Dense::Zero(size, size);
  for (int i = 0; i < size; ++i) {
    if (i % columns > 0) weights(i, i - 1) = weights(i - 1, i) = 1;
    if (i >= columns) weights(i, i - columns) = weights(i - columns, i) = 1;
  }
  return weights;
}

Table long_table(int areas, const std::vector<double>& times) {
  core::Vector id;
  core::Vector t;
  core::Vector y;
  core::Vector z;
  for (const double time : times) {
    for (int area = 1; area <= areas; ++area) {
      id.push_back(area);
      t.push_back(time);
      y.push_back(1 + core::count(y) * 5 % 7);
      z.push_back(0.1 * (area * area % 13));
    }
  }
  return Table({Column("id", id), Column("t", t), Column("y", y), Column("z", z)});
}

core::Problem problem_of(const std::string& terms, const Table& data, const Graph& graph, const ModelOptions& options) {
  return model::build_problem("y ~ " + terms, data, graph, options);
}

const core::Hyperparameter& hyperparameter(const core::Problem& problem, const std::string& name) {
  for (const core::Hyperparameter& each : problem.hyperparameters) {
    if (each.name == name) return each;
  }
  throw std::out_of_range("no hyperparameter " + name);
}

core::Vector theta_of(const core::Problem& problem, const Settings& settings) {
  core::Vector theta = problem.starting_theta();
  for (const auto& [name, value] : settings)
    theta[&hyperparameter(problem, name) - problem.hyperparameters.data()] = value;
  return theta;
}

Dense identity(Eigen::Index size) { return Dense::Identity(size, size); }

Dense ones_row(Eigen::Index size) { return Dense::Ones(1, size); }

Dense laplacian(const Dense& weights) {
  Dense matrix = -weights;
  for (int i = 0; i < matrix.rows(); ++i) matrix(i, i) = weights.col(i).sum();
  return matrix;
}

Dense intrinsic(const Dense& weights) {
  Dense matrix = laplacian(weights);
  for (int i = 0; i < matrix.rows(); ++i) {
    if (matrix(i, i) == 0) matrix(i, i) = 1;
  }
  return matrix;
}

Dense scaled(const Dense& structure, const Dense& pieces) {
  const Dense covariance = covariance_of(structure);
  Dense matrix = structure;
  for (int piece = 0; piece < pieces.rows(); ++piece) {
    double sum = 0;
    for (int i = 0; i < matrix.rows(); ++i) sum += pieces(piece, i) * std::log(covariance(i, i));
    for (int i = 0; i < matrix.rows(); ++i) matrix.col(i) *= std::exp(pieces(piece, i) * sum / pieces.row(piece).sum());
  }
  return matrix;
}

Dense kronecker(const Dense& outer, const Dense& inner) {
  Dense product(outer.rows() * inner.rows(), outer.cols() * inner.cols());
  for (int i = 0; i < product.rows(); ++i) {
    for (int j = 0; j < product.cols(); ++j) {
      product(i, j) = outer(i / inner.rows(), j / inner.cols()) * inner(i % inner.rows(), j % inner.cols());
    }
  }
  return product;
}

Dense stacked(const Dense& top, const Dense& bottom) {
  Dense both(top.rows() + bottom.rows(), top.cols());
  both << top, bottom;
  return both;
}

Eigen::VectorXd eigenvalues(const Dense& symmetric) { return spectrum_of(symmetric).values; }

Dense covariance_of(const Dense& precision, const Dense& constraints) {
  const Dense basis = subspace(constraints, precision.rows());
  const Spectrum spectrum = spectrum_of(basis.transpose() * precision * basis);
  Dense root = basis * spectrum.vectors;
  const Eigen::Index null = nullity(spectrum.values);
  for (int k = 0; k < root.cols(); ++k) root.col(k) *= k < null ? 0 : 1 / std::sqrt(spectrum.values[k]);
  return root * root.transpose();
}

double relative_distance(const Dense& found, const Dense& expected) {
  REQUIRE(found.rows() == expected.rows());
  REQUIRE(found.cols() == expected.cols());
  return (found - expected).norm() / expected.norm();
}

Dense dense_of(const core::SparseMatrix& matrix, Eigen::Index columns) {
  Dense dense = Dense::Zero(matrix.rows(), columns);
  for (Index row = 0; row < matrix.rows(); ++row) {
    for (Index e = matrix.start[row]; e < matrix.start[row + 1]; ++e) dense(row, matrix.column[e]) = matrix.value[e];
  }
  return dense;
}

Dense precision_of(const core::Block& block, core::Theta theta) {
  core::SparseMatrix lower = block.pattern;
  std::fill(lower.value.begin(), lower.value.end(), core::not_a_number);
  block.precision(theta, lower.value);
  return dense_of(lower, block.size()).selfadjointView<Eigen::Lower>();
}

Dense effect_covariance(const core::Problem& problem, const std::string& name, core::Theta theta) {
  const auto effect = std::find_if(problem.effects.begin(), problem.effects.end(),
                                   [&](const core::Effect& each) { return each.name == name; });
  REQUIRE(effect != problem.effects.end());
  Dense map = dense_of(effect->map, problem.latent_size());
  if (effect->weight) map += effect->weight(theta) * dense_of(effect->weighted_map, problem.latent_size());

  Dense covariance = Dense::Zero(map.rows(), map.rows());
  for (const core::Block& block : std::span(problem.blocks).first(problem.blocks.size() - 1)) {
    const Dense part = map.middleCols(block.start, block.size());
    covariance +=
        part * covariance_of(precision_of(block, theta), dense_of(block.constraints, block.size())) * part.transpose();
  }
  return covariance;
}

void check_blocks(const core::Problem& problem, core::Theta theta) {
  for (const core::Block& block : std::span(problem.blocks).first(problem.blocks.size() - 1)) check_block(block, theta);
}

void check_effect(const core::Problem& problem, const std::string& name, const Settings& settings,
                  const Dense& covariance) {
  INFO(name);
  const core::Vector theta = theta_of(problem, settings);
  check_blocks(problem, theta);
  CHECK(relative_distance(effect_covariance(problem, name, theta), covariance) < 1e-8);
}

}  // namespace lapwing::testing
