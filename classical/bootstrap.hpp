#pragma once

#include "classical/estimate.hpp"

namespace lapwing::classical {

/// The method's estimator, applied to some counts.
Estimate estimate_by(Method method, const CarModel& model, View counts, core::Factor& factor,
                     const Monitor& monitor = {});

struct Bootstrap {
  std::vector<Estimate> estimates;  ///< Of the replicates that converged.
  /// For each area, the mean squared change in its plug-in log risk, and in its effect, when a replicate's estimate
  /// takes the place of the real one (Laird and Louis 1987).
  Vector risk_changes;
  Vector effect_changes;
};

/// Draws fields and counts at the estimate, and estimates again. It does not depend on the number of threads.
Bootstrap parametric_bootstrap(const CarModel& model, const Estimate& estimate, const Prediction& prediction,
                               const FitOptions& options);

}  // namespace lapwing::classical
