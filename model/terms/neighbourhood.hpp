#pragma once

#include "core/memo.hpp"
#include "core/sparse/factor.hpp"
#include "lapwing/graph.hpp"
#include "model/terms/blocks.hpp"

namespace lapwing::model {

/// A graph as spatial terms see it, with the areas in the order of their ids.
struct Neighbourhood {
  SparseMatrix laplacian;  ///< The lower triangle of R = D − W. An island's diagonal entry is 0.
  Analysis analysis;       ///< Of that pattern.
  SparseMatrix pieces;     ///< A row of ones for each connected piece of two or more areas.
  std::vector<Index> islands;

  Index size() const { return laplacian.rows(); }
  /// Where an area's diagonal entry lies in the pattern.
  Index diagonal(Index area) const { return laplacian.start[area + 1] - 1; }
  /// R with a 1 for each island, which makes that area N(0, 1).
  SparseMatrix intrinsic_matrix() const;
};

/// Made once for each graph.
std::shared_ptr<const Neighbourhood> neighbourhood_of(const Graph& graph);

/// For each piece of two or more areas that is bipartite, a row that is 1 on one side and −1 on the other. These span
/// the null space of D + W.
SparseMatrix alternating_signs(const Neighbourhood& neighbourhood);

/// The intrinsic autoregression, and what is known of its covariance under a sum to zero on each piece.
struct IntrinsicField {
  Structure structure;
  double total_variance = 0;  ///< Set only if it was asked for, or the field is scaled.
};

/// If `scaled`, the geometric mean of the variances is 1 on each piece (Freni-Sterrantino, Ventrucci and Rue 2018).
/// Made once for each graph.
std::shared_ptr<const IntrinsicField> intrinsic_field(const Graph& graph, bool scaled, bool with_variance = false);

}  // namespace lapwing::model
