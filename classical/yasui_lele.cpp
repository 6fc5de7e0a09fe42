// The three equations are solved in turn until β settles. M = D⁻¹, and r = Y* − Hβ holds the residual log ratios.

#include "classical/estimate.hpp"

namespace lapwing::classical {
namespace {

class Equations {
 public:
  Equations(const CarModel& model, View counts) : model_(model) {
    for (Index i = 0; i < model.areas(); ++i) {
      const double y = counts[i];
      const double log_count = std::log(y == 0 ? 0.25 : y + 0.5);
      log_ratios_.push_back(log_count - model.log_expected[i]);
      // What r² gains when the square of the log count gives way to its nearly unbiased estimate.
      const double excess = std::max(0.0, square(std::log(y + 0.5)) - 1 / (y + 1)) - square(log_count);
      variance_correction_ += model.degrees[i] * excess;
      const SparseMatrix& w = model.weights;
      for (Index e = w.start[i]; e < w.start[i + 1]; ++e) {
        gamma_correction_ += square(w.value[e]) / (model.degrees[i] * model.degrees[w.column[e]]) * excess;
      }
    }
  }

  Vector least_squares() const { return solve_instruments(model_.design, model_.design, log_ratios_); }

  /// From rᵀMW(I − γMW)r = 0. It may lie outside (−1, 1).
  double gamma(View beta) const {
    if (model_.fixed_gamma) return *model_.fixed_gamma;
    const Vector r = residuals(beta);
    const Vector once = neighbour_means(r);
    const double spread = inner(r, neighbour_means(once)) + gamma_correction_;
    return spread > 0 ? inner(r, once) / spread : std::copysign(1.0, inner(r, once));
  }

  /// From rᵀKr = nσ², or 0 if that is negative.
  double variance(View beta, double gamma) const {
    const Vector r = residuals(beta);
    const double squares = inner(r, model_.times_structure(gamma, r)) + variance_correction_;
    return model_.fixed_variance.value_or(std::max(squares, 0.0) / model_.areas());
  }

  /// From HᵀA(σ²A + D)⁻¹Kr = 0, with A = diag(E exp(Hβ − σ²M/2)) at the last estimate.
  Vector beta(const Estimate& last) const {
    const Vector trend = model_.trend(last.beta);
    Columns instruments = model_.design;
    for (Index i = 0; i < model_.areas(); ++i) {
      const double degree = model_.degrees[i];
      const double inverse_mean = std::exp(last.variance / (2 * degree) - model_.log_expected[i] - trend[i]);
      for (Vector& column : instruments) column[i] /= last.variance + degree * inverse_mean;
    }
    return solved_through_structure(std::move(instruments), last.gamma);
  }

  /// At γ = 1 the intercept drops out of Kr, and the weighted equations outnumber their unknowns. Without the weights
  /// they stay consistent, and their limit as γ nears 1 puts the D-weighted mean of r at zero.
  Vector beta_on_boundary(double gamma) const {
    return solved_through_structure(model_.design, gamma * Tuning::greatest_gamma);
  }

 private:
  Vector residuals(View beta) const {
    Vector r = model_.trend(beta);
    for (Index i = 0; i < count(r); ++i) r[i] = log_ratios_[i] - r[i];
    return r;
  }

  Vector neighbour_means(View x) const {
    Vector means = model_.neighbour_sums(x);
    for (Index i = 0; i < count(means); ++i) means[i] /= model_.degrees[i];
    return means;
  }

  Vector solved_through_structure(Columns instruments, double gamma) const {
    for (Vector& column : instruments) column = model_.times_structure(gamma, column);
    return solve_instruments(instruments, model_.design, log_ratios_);
  }

  const CarModel& model_;
  Vector log_ratios_;  // Y*.
  double gamma_correction_ = 0;
  double variance_correction_ = 0;
};

}  // namespace

Estimate yasui_lele(const CarModel& model, View counts) {
  const Tuning& tuning = model.tuning;
  const Equations equations(model, counts);
  Estimate estimate{.beta = equations.least_squares()};
  while (!estimate.converged && estimate.iterations++ < tuning.most_iterations) {
    estimate.gamma = equations.gamma(estimate.beta);
    if (!model.fixed_gamma && std::abs(estimate.gamma) > tuning.runaway_gamma) {
      estimate.gamma = std::copysign(1.0, estimate.gamma);
      estimate.beta = equations.beta_on_boundary(estimate.gamma);
      estimate.variance = equations.variance(estimate.beta, estimate.gamma);
      estimate.converged = true;
      break;
    }
    estimate.variance = equations.variance(estimate.beta, estimate.gamma);
    const Vector beta = equations.beta(estimate);
    if (!std::isfinite(inner(beta, beta))) break;
    estimate.converged = std::ranges::equal(
        beta, estimate.beta, [&](double a, double b) { return std::abs(a - b) < tuning.beta_tolerance; });
    estimate.beta = beta;
  }
  estimate.iterations = std::min(estimate.iterations, tuning.most_iterations);
  return estimate;
}

}  // namespace lapwing::classical
