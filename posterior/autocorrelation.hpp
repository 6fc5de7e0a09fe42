#pragma once

#include "core/types.hpp"
#include "lapwing/model.hpp"
#include "lapwing/value.hpp"

namespace lapwing::posterior {

/// Moran's I of values on the areas of a graph: I = (n / ΣΣw) ΣΣ w z z′ / Σz², where z is a value less their mean.
class Autocorrelation {
 public:
  /// The rows of an area are averaged. One whose value is NaN or whose area is -1 is left out, and so is an area
  /// without rows.
  Autocorrelation(const Graph& graph, std::span<const int> area_of_row, core::View values, bool row_standardise);

  /// Why there is no statistic, or nothing.
  std::string_view obstacle() const;
  /// For each area of the graph; NaN where it was left out.
  const core::Vector& area_values() const { return area_values_; }
  /// z, for the areas that are in.
  const core::Vector& deviations() const { return deviations_; }
  /// I, for any rearrangement of deviations().
  double statistic(core::View deviations) const;
  /// The moments of I over all rearrangements (Cliff and Ord 1981), and the upper tail of the normal that has them.
  double expected() const { return -1.0 / (core::count(deviations_) - 1); }
  double sd() const;
  double normal_p_value() const;

 private:
  struct Pair {
    core::Index first, second;
    double weight;  // the mean of the two directions
  };
  void link(const Graph& graph, std::span<const core::Index> places, bool row_standardise);

  core::Vector area_values_;
  core::Vector deviations_;
  std::vector<Pair> pairs_;
  double total_weight_ = 0;  // over both directions
  double squares_ = 0;
};

/// `statistic` and `p_value` for the Pearson residuals in the table "fitted"; null if the model has no graph, or they
/// cannot be placed on it.
Value residual_autocorrelation(const Model& model, const Table& fitted);

}  // namespace lapwing::posterior
