#pragma once

#include "classical/car_model.hpp"

namespace lapwing::classical {

struct Estimate {
  Vector beta;
  double variance = 0;
  double gamma = 0;
  int iterations = 0;
  bool converged = false;

  bool gamma_on_boundary() const { return gamma >= Tuning::greatest_gamma || gamma <= -Tuning::greatest_gamma; }
  bool on_boundary() const { return variance == 0 || gamma_on_boundary(); }
  bool is_finite() const;
};

/// The quadratic that stands in for the log likelihood: that of observing `response` with precision `curvature`.
struct Quadratic {
  Vector curvature;  ///< C = Y + ½, or 0 without a count.
  Vector response;   ///< log((Y + ½)/E) − ½/C.
};

Quadratic quadratic_of(const CarModel& model, View counts);

/// Plug-in values: means given the estimate and the quadratic of the model's own counts.
struct Prediction {
  Vector log_risks;
  Vector effects;  ///< The log risks less Hβ.
};

Prediction predict(const CarModel& model, const Estimate& estimate, Factor& factor);
/// The diagonal of V = (K/σ² + C)⁻¹, from the factor that predict() left.
Vector prediction_variances(const CarModel& model, const Estimate& estimate, Factor& factor);

/// The β for which y − Hβ is orthogonal to each instrument; NaN if there is no single one.
Vector solve_instruments(const Columns& instruments, const Columns& design, View y);

/// Empirical Bayes by EM (Clayton and Kaldor 1987).
Estimate clayton_kaldor(const CarModel& model, View counts, Factor& factor, const Monitor& monitor);

/// Estimating equations (Yasui and Lele 1997).
Estimate yasui_lele(const CarModel& model, View counts);

/// The method's estimator, applied to some counts.
Estimate estimate_by(Method method, const CarModel& model, View counts, Factor& factor, const Monitor& monitor = {});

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
