#pragma once

#include <algorithm>

#include "core/inference.hpp"
#include "core/normal.hpp"
#include "grid/nested.hpp"
#include "lapwing/model.hpp"

namespace lapwing::testing {

/// The largest gap between two fits' quantiles, from 0.1% to 99.9%, in probit units.
inline double largest_gap(const std::vector<Marginal>& one, const std::vector<Marginal>& other) {
  double largest = 0;
  for (std::size_t k = 0; k < std::min(one.size(), other.size()); ++k) {
    for (const double p : {0.001, 0.025, 0.5, 0.975, 0.999}) {
      largest = std::max(largest, std::abs(core::probit(other[k].cdf(one[k].quantile(p))) - core::probit(p)));
    }
  }
  return largest;
}

inline double largest_gap(const core::Inference& one, const core::Inference& other) {
  return std::max({largest_gap(one.fitted, other.fitted), largest_gap(one.coefficients, other.coefficients),
                   largest_gap(one.hyperparameters, other.hyperparameters)});
}

inline grid::NestedFit fit_with(const Model& model, const grid::Tuning& tuning) {
  return grid::fit_nested(model.problem(), {}, tuning);
}

}  // namespace lapwing::testing
