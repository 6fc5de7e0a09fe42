#include "classical/estimate.hpp"

#include <Eigen/LU>

namespace lapwing::classical {

bool Estimate::is_finite() const { return std::isfinite(std::accumulate(beta.begin(), beta.end(), variance + gamma)); }

Quadratic quadratic_of(const CarModel& model, View counts) {
  Quadratic quadratic{Vector(model.areas()), Vector(model.areas())};
  for (Index i = 0; i < model.areas(); ++i) {
    if (std::isnan(counts[i])) continue;
    const double curvature = quadratic.curvature[i] = counts[i] + 0.5;
    quadratic.response[i] = std::log(curvature) - model.log_expected[i] - 0.5 / curvature;
  }
  return quadratic;
}

Prediction predict(const CarModel& model, const Estimate& estimate, Factor& factor) {
  Prediction prediction{model.trend(estimate.beta), Vector(model.areas())};
  if (estimate.variance == 0) return prediction;
  auto& [risks, effects] = prediction;
  const auto [curvature, response] = quadratic_of(model, model.counts);
  for (Index i = 0; i < model.areas(); ++i) effects[i] = curvature[i] * (response[i] - risks[i]);
  if (!model.factor(factor, estimate.variance, estimate.gamma, curvature)) std::ranges::fill(effects, not_a_number);
  factor.solve(effects);
  for (Index i = 0; i < model.areas(); ++i) risks[i] += effects[i];
  return prediction;
}

Vector prediction_variances(const CarModel& model, const Estimate& estimate, Factor& factor) {
  Vector variances(model.areas());
  if (estimate.variance == 0) return variances;
  factor.invert();
  for (Index i = 0; i < model.areas(); ++i) variances[i] = factor.inverse()[model.analysis.slot(i, i)];
  return variances;
}

Vector solve_instruments(const Columns& instruments, const Columns& design, View y) {
  const Index size = count(design);
  Vector beta(size);
  if (size == 0) return beta;
  Eigen::MatrixXd products(size, size);
  Eigen::VectorXd right(size);
  for (Index j = 0; j < size; ++j) {
    for (Index k = 0; k < size; ++k) products(j, k) = inner(instruments[j], design[k]);
    right[j] = inner(instruments[j], y);
  }
  const Eigen::FullPivLU<Eigen::MatrixXd> decomposition(products);
  const Eigen::VectorXd solution = decomposition.solve(right);
  for (Index j = 0; j < size; ++j) beta[j] = decomposition.isInvertible() ? solution[j] : not_a_number;
  return beta;
}

}  // namespace lapwing::classical
