#pragma once

#include "core/problem.hpp"
#include "model/points/frame.hpp"
#include "model/points/geometry/delaunay.hpp"
#include "model/points/geometry/nearest.hpp"

namespace lapwing::model {

/// What a mesh is too coarse to hold of the field at one place. It is taken to be independent from place to place.
struct Detail {
  double side = 0;    ///< Of the triangles there.
  double offset = 0;  ///< The squared distance to the nearest node, in sides.

  /// As a share of the field's.
  double variance(double range) const;
};

/// Of details, with the field at unit variance.
Block detail_block(std::vector<Detail> details, Index range, double longest);

/// The Matérn field as the solution of (κ² − Δ)u = noise, by linear finite elements (Lindgren, Rue and Lindström 2011).
class Elements {
 public:
  /// Every node must be in a triangle. With `is_regular`, most of those are equilateral.
  Elements(Mesh mesh, const Chart& chart, bool is_regular);

  Index size() const { return count(mesh_.nodes); }

  /// The field at some places is weights · its values at the nodes, plus their details if there are any.
  struct Projection {
    SparseMatrix weights;
    std::vector<Detail> details;
    Index outside = -1;  ///< The first place that the mesh does not cover. If there is one, the rest is unfinished.
  };
  Projection project(const Places& places) const;

  /// The nodes and then the details, with unit variance. The field changes no more beyond the `longest` range.
  Block block(Index range, double longest, std::vector<Detail> details) const;

 private:
  /// The triangle that holds a point of the chart, or -1.
  Index triangle_at(const Place& point) const;
  void add_linear_weights(const Place& point, const Triangle& triangle, SparseMatrix& weights) const;
  Detail add_smooth_weights(const Place& point, SparseMatrix& weights) const;

  Mesh mesh_;
  Chart chart_;
  bool is_regular_;
  Nearest nodes_;
  Nearest centroids_;
  Vector flat_areas_;       // a third of those of each node's triangles
  SparseMatrix stiffness_;  // G, in full
};

}  // namespace lapwing::model
