#pragma once

#include "core/inference.hpp"
#include "core/problem.hpp"
#include "lapwing/options.hpp"

// The criteria of a problem whose responses span several sites: see core/compound.hpp.

namespace lapwing::posterior {

/// Sets Inference::of_units of a nested fit, from joint draws, and adds the error of any quadrature to its own.
void draw_unit_scores(const core::Problem& problem, const FitOptions& options, core::Inference& inference);

/// Each unit's scores, and its log likelihood at the posterior means. What the engine left out is empty.
struct UnitScores : core::Pointwise {
  UnitScores(const core::Problem& problem, const core::Inference& inference, core::Theta theta);

  /// The units' parts of `dic`, `waic` or `log_cpo`.
  core::Vector terms_of(std::string_view criterion) const;

  core::Vector at_means;
};

}  // namespace lapwing::posterior
