// With the quadratic in place of the likelihood, the responses are N(Hβ, σ²K⁻¹ + C⁻¹), and EM maximises that density.
// Two changes shorten the path and leave its end as it is: β is maximised exactly at each step (Liu and Rubin 1994),
// and pairs of steps are extrapolated (Varadhan and Roland 2008).

#include <boost/math/tools/toms748_solve.hpp>

#include "classical/estimate.hpp"
#include "core/parallel.hpp"

namespace lapwing::classical {
namespace {

struct Point {
  double log_variance = 0;
  double stretched_gamma = 0;  ///< atanh γ.
};

struct EmStep {
  Vector beta;                        ///< The best at the point that it began from.
  double log_likelihood = -infinity;  ///< At that point.
  Point next;
};

class Em {
 public:
  Em(const CarModel& model, View counts, Factor& factor)
      : model_(model), quadratic_(quadratic_of(model, counts)), factor_(factor) {
    double signal = 0;
    for (Index i = 0; i < model.areas(); ++i) signal += quadratic_.curvature[i] / model.degrees[i] / model.areas();
    unit_log_variance_ = -std::log(signal);
  }

  /// Where the field varies as much as the counts' own noise.
  Point start() const { return allowed({unit_log_variance_, std::atanh(0.5)}); }
  /// Below this the field is lost in that noise, and is taken to be zero.
  double least_log_variance() const { return unit_log_variance_ + std::log(model_.tuning.least_signal); }
  int steps() const { return steps_; }

  Point allowed(Point point) const {
    return {model_.fixed_variance ? std::log(*model_.fixed_variance)
                                  : std::clamp(point.log_variance, least_log_variance(), 100.0),
            model_.fixed_gamma ? std::atanh(*model_.fixed_gamma) : std::clamp(point.stretched_gamma, -reach_, reach_)};
  }

  EmStep step(Point from) {
    ++steps_;
    const double variance = std::exp(from.log_variance);
    const double gamma = std::tanh(from.stretched_gamma);
    if (!model_.factor(factor_, variance, gamma, quadratic_.curvature)) return {.next = from};
    EmStep step{.beta = best_beta(gamma)};
    Vector residual = model_.trend(step.beta);
    for (Index i = 0; i < model_.areas(); ++i) residual[i] = quadratic_.response[i] - residual[i];
    const Vector field = smoothed(residual);
    const double misfit = inner(residual, model_.times_structure(gamma, field)) / variance;
    step.log_likelihood = 0.5 * (model_.log_determinant(gamma) - model_.areas() * from.log_variance -
                                 factor_.log_determinant(0) - misfit);
    step.next = maximise(expected_squares(field), from);
    return step;
  }

  /// The estimate of β when σ² = 0.
  Vector weighted_least_squares() const {
    const Columns instruments = mapped(model_.design, [&](const Vector& column) { return weighted(column); });
    return solve_instruments(instruments, model_.design, quadratic_.response);
  }

 private:
  /// E uᵀDu and E uᵀWu, for the field u = X − Hβ.
  struct Squares {
    double own = 0;
    double shared = 0;
  };

  Vector weighted(Vector x) const {
    for (Index i = 0; i < count(x); ++i) x[i] *= quadratic_.curvature[i];
    return x;
  }

  /// VCx, with V = (K/σ² + C)⁻¹.
  Vector smoothed(const Vector& x) {
    Vector result = weighted(x);
    factor_.solve(result);
    return result;
  }

  /// Generalised least squares: the responses have precision KVC/σ².
  Vector best_beta(double gamma) {
    Columns instruments;
    for (const Vector& column : model_.design) instruments.push_back(model_.times_structure(gamma, smoothed(column)));
    return solve_instruments(instruments, model_.design, quadratic_.response);
  }

  Squares expected_squares(View field) {
    factor_.invert();
    const View covariances = factor_.inverse();
    const std::vector<Index>& slots = model_.analysis.entry_slots();
    const SparseMatrix& lower = model_.field->pattern;
    const SparseMatrix& weights = model_.weights;
    Squares squares;
    for (Index i = 0; i < model_.areas(); ++i) {
      const Index below = lower.start[i + 1] - 1 - lower.start[i];  // These also begin the row of W.
      for (Index k = 0; k < below; ++k) {
        const Index e = lower.start[i] + k;
        squares.shared +=
            2 * weights.value[weights.start[i] + k] * (field[i] * field[lower.column[e]] + covariances[slots[e]]);
      }
      squares.own += model_.degrees[i] * (field[i] * field[i] + covariances[slots[lower.start[i] + below]]);
    }
    return squares;
  }

  /// The maximum of log det K − n log σ² − E uᵀKu/σ².
  Point maximise(Squares squares, Point from) const {
    const auto variance_at = [&](double gamma) {
      return model_.fixed_variance.value_or((squares.own - gamma * squares.shared) / model_.areas());
    };
    const auto slope = [&](double t) {
      constexpr double h = 1e-3;
      const double above = std::tanh(t + h);
      const double below = std::tanh(t - h);
      return (model_.log_determinant(above) - model_.log_determinant(below)) / (above - below) +
             squares.shared / variance_at(std::tanh(t));
    };
    const double t = model_.fixed_gamma ? from.stretched_gamma : peak_near(from.stretched_gamma, slope);
    return allowed({std::log(variance_at(std::tanh(t))), t});
  }

  /// Climbs from `t` in growing steps until the slope changes sign, or the range ends.
  template <class Slope>
  double peak_near(double t, const Slope& slope) const {
    double here = slope(t);
    for (double stride = std::copysign(0.05, here); here != 0 && std::isfinite(here); stride *= 4) {
      const double next = std::clamp(t + stride, -reach_, reach_);
      const double there = slope(next);
      if (next == t || std::isnan(there)) break;
      if (there * stride < 0) {
        const auto is_close = [](double a, double b) { return std::abs(a - b) < 1e-10; };
        std::uintmax_t budget = 40;
        using boost::math::tools::toms748_solve;
        return (stride > 0 ? toms748_solve(slope, t, next, here, there, is_close, budget)
                           : toms748_solve(slope, next, t, there, here, is_close, budget))
            .first;
      }
      t = next;
      here = there;
    }
    return t;
  }

  const CarModel& model_;
  Quadratic quadratic_;
  Factor& factor_;
  double reach_ = std::atanh(1 - (1 - Tuning::greatest_gamma) / 2);
  double unit_log_variance_ = 0;
  int steps_ = 0;
};

/// Two steps from `point`, and a leap along their parabola that is shortened until it does no harm.
Point squared_step(Em& em, Point point) {
  const Point once = em.step(point).next;
  const EmStep second = em.step(once);
  const Point rate{once.log_variance - point.log_variance, once.stretched_gamma - point.stretched_gamma};
  const Point bend{second.next.log_variance - once.log_variance - rate.log_variance,
                   second.next.stretched_gamma - once.stretched_gamma - rate.stretched_gamma};
  const double speed = std::hypot(rate.log_variance, rate.stretched_gamma);
  // No leap is much longer than 1, lest it land on the plateau where σ² is nearly 0.
  double length = std::min(speed / std::hypot(bend.log_variance, bend.stretched_gamma), 0.5 / speed);
  while (length > 1 && std::isfinite(length)) {
    const EmStep leap = em.step(
        em.allowed({point.log_variance + length * (2 * rate.log_variance + length * bend.log_variance),
                    point.stretched_gamma + length * (2 * rate.stretched_gamma + length * bend.stretched_gamma)}));
    if (leap.log_likelihood >= second.log_likelihood - 1e-11) return leap.next;
    length /= 3;
  }
  return second.next;
}

}  // namespace

Estimate clayton_kaldor(const CarModel& model, View counts, Factor& factor, const Monitor& monitor) {
  Em em(model, counts, factor);
  Point point = em.start();
  bool converged = false;
  while (!converged && em.steps() < model.tuning.most_em_steps) {
    checkpoint(monitor, "EM", em.steps(), 0);
    const Point next = squared_step(em, point);
    converged = std::hypot(next.log_variance - point.log_variance, next.stretched_gamma - point.stretched_gamma) <
                model.tuning.em_tolerance;
    point = next;
    if (!model.fixed_variance && point.log_variance <= em.least_log_variance()) {
      return {em.weighted_least_squares(), 0, model.fixed_gamma.value_or(0), em.steps(), true};
    }
  }
  const EmStep last = em.step(point);
  return {last.beta, std::exp(point.log_variance), std::tanh(point.stretched_gamma), em.steps(),
          converged && std::isfinite(last.log_likelihood)};
}

}  // namespace lapwing::classical
