#pragma once

#include <Eigen/Core>

#include "core/problem.hpp"
#include "lapwing/model.hpp"

// Terms are checked against their definitions, written out as dense matrices.

namespace lapwing::testing {

using Dense = Eigen::MatrixXd;
using Settings = std::vector<std::pair<std::string, double>>;

/// Areas "1", "2", … with these symmetric weights.
Graph graph_of(const Dense& weights);
/// Twelve areas with uneven weights: pieces of five, four (a cycle, so bipartite) and two areas, and an island.
Dense archipelago();
/// A row for each piece of archipelago() but its island.
Dense archipelago_pieces();
Dense lattice_weights(int rows, int columns);
/// Counts `y` and a covariate `z` for each `id`, and for each value of `t`.
Table long_table(int areas, const std::vector<double>& times = {1});

/// The model "y ~ terms".
core::Problem problem_of(const std::string& terms, const Table& data, const Graph& graph,
                         const ModelOptions& options = {});
/// θ with some hyperparameters moved from their starts.
core::Vector theta_of(const core::Problem& problem, const Settings& settings);
const core::Hyperparameter& hyperparameter(const core::Problem& problem, const std::string& name);

Dense identity(Eigen::Index size);
Dense ones_row(Eigen::Index size);
Dense laplacian(const Dense& weights);
/// The same with a 1 for each island.
Dense intrinsic(const Dense& weights);
/// Scales each piece so that the geometric mean of its generalised variances is 1.
Dense scaled(const Dense& structure, const Dense& pieces);
Dense kronecker(const Dense& outer, const Dense& inner);
Dense stacked(const Dense& top, const Dense& bottom);
Eigen::VectorXd eigenvalues(const Dense& symmetric);
/// The generalised covariance of a Gaussian with this precision, given constraints · x = 0.
Dense covariance_of(const Dense& precision, const Dense& constraints = {});
double relative_distance(const Dense& found, const Dense& expected);

Dense dense_of(const core::SparseMatrix& matrix, Eigen::Index columns);
Dense precision_of(const core::Block& block, core::Theta theta);
/// The prior covariance of an effect's levels.
Dense effect_covariance(const core::Problem& problem, const std::string& name, core::Theta theta);

/// Checks all that Block promises (normaliser, rank, pins, propriety, scale and dependence) for each latent block.
void check_blocks(const core::Problem& problem, core::Theta theta);
/// check_blocks(), and that an effect has the covariance that its definition gives.
void check_effect(const core::Problem& problem, const std::string& name, const Settings& settings,
                  const Dense& covariance);

}  // namespace lapwing::testing
