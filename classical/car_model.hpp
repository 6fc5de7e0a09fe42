#pragma once

#include <optional>

#include "classical/names.hpp"
#include "classical/tuning.hpp"
#include "core/problem.hpp"
#include "core/random.hpp"
#include "core/sparse/factor.hpp"
#include "lapwing/options.hpp"

namespace lapwing::classical {

/// A vector over the areas for each coefficient.
using Columns = std::vector<Vector>;

/// Counts Y ~ Poisson(E exp X), with log risks X ~ N(Hβ, σ²K⁻¹) and K = D − γW. Everything is held by area.
struct CarModel {
  const Block* field = nullptr;
  SparseMatrix weights;  ///< W, both triangles.
  Vector degrees;        ///< D.
  Analysis analysis;     ///< Of the field's pattern.
  Columns design;        ///< H, standardised as in the problem.
  Vector log_expected;
  Vector counts;  ///< NaN where an area has none.
  std::vector<Index> area_of_site;
  std::optional<double> fixed_variance;
  std::optional<double> fixed_gamma;
  Tuning tuning;

  Index areas() const { return count(degrees); }
  /// Hβ.
  Vector trend(View beta) const;
  /// Wx.
  Vector neighbour_sums(View x) const;
  /// Kx.
  Vector times_structure(double gamma, View x) const;
  /// log det K, up to a constant.
  double log_determinant(double gamma) const;
  /// Factors K/σ² + diag(curvature). Returns whether that is positive definite.
  bool factor(Factor& factor, double variance, double gamma, View curvature) const;
  /// A field from N(0, σ²K⁻¹), given the factor of K/σ².
  Vector draw_field(Factor& factor, double variance, double gamma, Random& random) const;
};

/// Throws InputError, with the cure, unless the problem is that model. The problem must outlive the result.
CarModel car_model_of(const Problem& problem, Method method);

}  // namespace lapwing::classical
