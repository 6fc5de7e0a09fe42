#pragma once

#include "model/terms/building.hpp"

namespace lapwing::model {

/// Two neighbours, and where their entry lies in the pattern of the Neighbourhood.
struct Border {
  Index from = 0;
  Index to = 0;
  Index entry = 0;
};

/// How unlike each other the two sides of each border are.
struct Metric {
  Vector on_border;
  /// These two are over all pairs of areas, or over the borders if only they have a value. The median leaves out zeros.
  double median = 0;
  double greatest = 0;
};

/// The column of that name among the borders' values, or else the absolute differences of a covariate of the areas.
Metric read_metric(TermContext& context, const std::string& name, const Layout& areas, std::span<const Border> borders);

/// The median of |a − b| over all pairs of unequal values, of which there must be one. It takes O(n log n).
double median_difference(Vector values);

}  // namespace lapwing::model
