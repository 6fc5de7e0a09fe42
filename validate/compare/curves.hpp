#pragma once

#include "validate/names.hpp"

namespace lapwing::validate {

/// Functions, each at the same points.
using Curves = std::vector<Vector>;

/// The least and greatest of some curves, point by point.
struct Envelope {
  Vector low, high;
};
Envelope envelope_of(const Curves& curves, const std::vector<Index>& members);

/// Of Sun and Genton (2011).
struct FunctionalBoxplot {
  /// Modified band depths: the share of points and pairs of curves at which a curve lies between the pair.
  Vector depths;
  Index median = 0;  ///< The deepest curve.
  Envelope box;      ///< Of the deeper half.
  /// Whether a curve strays from the box by more than 1.5 times its height.
  std::vector<bool> strays;
};
FunctionalBoxplot functional_boxplot(const Curves& curves);

/// A step of a dendrogram, as R's hclust gives it: a branch −k is curve k, and +k is step k, both counted from 1.
struct Merge {
  Index left = 0;
  Index right = 0;
  double height = 0;
};
/// By complete linkage, on the largest difference between two curves.
std::vector<Merge> dendrogram_of(const Curves& curves);

}  // namespace lapwing::validate
