#include "model/terms/neighbourhood.hpp"

#include "core/graph_data.hpp"
#include "model/terms/pinned.hpp"

namespace lapwing::model {
namespace {

SparseMatrix laplacian_by_id(const GraphData& graph) {
  const Index size = count(graph.by_id);
  std::vector<Index> place(size);
  for (Index i = 0; i < size; ++i) place[graph.by_id[i]] = i;

  SparseMatrix laplacian{.columns = size};
  std::vector<std::pair<Index, double>> neighbours;
  for (Index i = 0; i < size; ++i) {
    neighbours.clear();
    for (Index e = graph.weights.start[graph.by_id[i]]; e < graph.weights.start[graph.by_id[i] + 1]; ++e) {
      neighbours.emplace_back(place[graph.weights.column[e]], graph.weights.value[e]);
    }
    std::sort(neighbours.begin(), neighbours.end());
    double degree = 0;
    for (const auto& [j, weight] : neighbours) {
      degree += weight;
      if (j < i) laplacian.add(j, -weight);
    }
    laplacian.add(i, degree);
    laplacian.end_row();
  }
  return laplacian;
}

Neighbourhood make_neighbourhood(const GraphData& graph) {
  SparseMatrix laplacian = laplacian_by_id(graph);
  const Index size = laplacian.rows();
  std::vector<Index> islands;
  std::vector<Entry> members;
  std::vector<Index> row_of_piece(size, -1);
  Index pieces = 0;
  for (Index i = 0; i < size; ++i) {
    if (laplacian.value[laplacian.start[i + 1] - 1] == 0) {
      islands.push_back(i);
      continue;
    }
    Index& row = row_of_piece[graph.pieces[graph.by_id[i]]];
    if (row < 0) row = pieces++;
    members.push_back({row, i, 1});
  }
  Analysis analysis(laplacian, 0, 0, graph.memo.get());
  return {std::move(laplacian), std::move(analysis), SparseMatrix::from_entries(pieces, size, members),
          std::move(islands)};
}

/// Multiplies each piece of the structure by the geometric mean of its variances, and divides them by it.
void scale_pieces(const SparseMatrix& pieces, Structure& structure, Span variances) {
  SparseMatrix& matrix = structure.matrix;
  for (Index piece = 0; piece < pieces.rows(); ++piece) {
    const auto areas = std::span(pieces.column).first(pieces.start[piece + 1]).subspan(pieces.start[piece]);
    double log_scale = 0;
    for (const Index area : areas) log_scale += std::log(variances[area]);
    log_scale /= count(areas);
    const double scale = std::exp(log_scale);
    for (const Index area : areas) {
      variances[area] /= scale;
      for (Index e = matrix.start[area]; e < matrix.start[area + 1]; ++e) matrix.value[e] *= scale;
    }
    structure.log_determinant += (count(areas) - 1) * log_scale;
  }
}

IntrinsicField make_intrinsic_field(const Neighbourhood& neighbourhood, bool scaled, bool with_variance) {
  SparseMatrix matrix = neighbourhood.intrinsic_matrix();
  PinnedFactor factor(neighbourhood.analysis, matrix, neighbourhood.pieces);
  IntrinsicField field{.structure = {std::move(matrix), factor.pins(), factor.log_determinant()}};
  if (!with_variance) return field;
  Vector variances = factor.variances();
  if (scaled) scale_pieces(neighbourhood.pieces, field.structure, variances);
  field.total_variance = std::accumulate(variances.begin(), variances.end(), 0.0);
  return field;
}

/// Colours the areas 1 and −1 along a spanning tree of each piece.
Vector two_colouring(const SparseMatrix& lower) {
  const SparseMatrix upper = lower.transposed();
  Vector sign(lower.rows());
  std::vector<Index> waiting;
  for (Index root = 0; root < lower.rows(); ++root) {
    if (sign[root] != 0) continue;
    sign[root] = 1;
    waiting.push_back(root);
    while (!waiting.empty()) {
      const Index area = waiting.back();
      waiting.pop_back();
      for (const SparseMatrix* half : {&lower, &upper}) {
        for (Index e = half->start[area]; e < half->start[area + 1]; ++e) {
          if (sign[half->column[e]] != 0) continue;
          sign[half->column[e]] = -sign[area];
          waiting.push_back(half->column[e]);
        }
      }
    }
  }
  return sign;
}

}  // namespace

SparseMatrix Neighbourhood::intrinsic_matrix() const {
  SparseMatrix matrix = laplacian;
  for (const Index island : islands) matrix.value[diagonal(island)] = 1;
  return matrix;
}

std::shared_ptr<const Neighbourhood> neighbourhood_of(const Graph& graph) {
  return graph.data().memo->get<Neighbourhood>("terms.neighbourhood", [&] { return make_neighbourhood(graph.data()); });
}

SparseMatrix alternating_signs(const Neighbourhood& neighbourhood) {
  const SparseMatrix& lower = neighbourhood.laplacian;
  const SparseMatrix& pieces = neighbourhood.pieces;
  const Vector sign = two_colouring(lower);
  const auto clashes = [&](Index area) {
    return std::any_of(lower.column.begin() + lower.start[area], lower.column.begin() + neighbourhood.diagonal(area),
                       [&](Index other) { return sign[other] == sign[area]; });
  };
  SparseMatrix signs{.columns = lower.rows()};
  for (Index piece = 0; piece < pieces.rows(); ++piece) {
    const auto areas = std::span(pieces.column).first(pieces.start[piece + 1]).subspan(pieces.start[piece]);
    if (std::any_of(areas.begin(), areas.end(), clashes)) continue;
    for (const Index area : areas) signs.add(area, sign[area]);
    signs.end_row();
  }
  return signs;
}

std::shared_ptr<const IntrinsicField> intrinsic_field(const Graph& graph, bool scaled, bool with_variance) {
  const char* unscaled_key = with_variance ? "terms.icar.variance" : "terms.icar";
  return graph.data().memo->get<IntrinsicField>(scaled ? "terms.icar.scaled" : unscaled_key, [&] {
    return make_intrinsic_field(*neighbourhood_of(graph), scaled, scaled || with_variance);
  });
}

}  // namespace lapwing::model
