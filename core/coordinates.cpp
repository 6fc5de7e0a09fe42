#include "core/coordinates.hpp"

#include <algorithm>
#include <cmath>

#include "core/normal.hpp"

namespace lapwing::core {
namespace {

constexpr double least_sd_ratio = 1e-7;  // to the starting value
/// Rounding errors in Q hold the directions that it leaves free, such as the trend of rw2(). Below this ratio they
/// would show in the evidence.
constexpr double least_ratio_with_free_directions = 1e-4;
constexpr double greatest_ratio = 1e10;  // likewise, for any hyperparameter without an upper bound
constexpr double least_gap = 1e-11;      // to an end of the support, as a part of its width
constexpr double farthest_probit = 7;    // a posterior beyond it disagrees with its prior, and is served by the log
constexpr double farthest_unbounded = 60;
/// A density that rises faster than this power towards 0 is all but flat in the log, and its probit is no help.
constexpr double steepest_power_at_zero = -0.9;

double log_standard_normal(double z) { return -0.5 * (z * z + log_two_pi); }

}  // namespace

Coordinate::Coordinate(const Problem& problem, Index k, Scale scale)
    : Coordinate(problem.hyperparameters[k], scale, std::ranges::any_of(problem.blocks, [&](const Block& block) {
                   return !block.proper && std::ranges::count(block.depends_on, k) > 0;
                 })) {}

Coordinate::Coordinate(const Hyperparameter& hyperparameter, Scale scale, bool has_free_directions)
    : prior_(hyperparameter.prior), support_low_(prior_->low()), support_high_(prior_->high()) {
  const bool has_low = std::isfinite(support_low_);
  const bool has_high = std::isfinite(support_high_);
  const double start = hyperparameter.start;
  const double size = std::max(std::abs(start), has_low ? std::abs(support_low_) : 1);
  const double width = has_low && has_high ? support_high_ - support_low_ : size;
  least_ = has_low ? support_low_ + least_gap * width : -greatest_ratio * size;
  greatest_ = has_high ? support_high_ - least_gap * width : greatest_ratio * size;
  if (hyperparameter.is_sd && support_low_ == 0)
    least_ = (has_free_directions ? least_ratio_with_free_directions : least_sd_ratio) * start;
  centre_ = to_unbounded(std::clamp(start, least_, greatest_));

  const double power = prior_->tails().at_zero;
  const bool positive_half_line = support_low_ == 0 && !has_high;
  const bool has_plateau =
      positive_half_line ? std::isfinite(power) && power > steepest_power_at_zero : has_low || has_high;
  if (scale == Scale::light_tailed && has_plateau) {
    kind_ = prior_->proper() ? Kind::prior_probit : Kind::logistic_probit;
  }
  if (kind_ == Kind::prior_probit) {
    lower_ = edge_towards(least_, -1);
    upper_ = edge_towards(greatest_, 1);
  }
  low_ = at_unbounded(has_low ? centre_ - farthest_unbounded : to_unbounded(least_));
  high_ = at_unbounded(has_high ? centre_ + farthest_unbounded : to_unbounded(greatest_));
}

double Coordinate::to_unbounded(double value) const {
  const bool has_low = std::isfinite(support_low_);
  const bool has_high = std::isfinite(support_high_);
  if (has_low && has_high) return std::log((value - support_low_) / (support_high_ - value));
  if (has_low) return std::log(value - support_low_);
  return has_high ? -std::log(support_high_ - value) : value;
}

double Coordinate::from_unbounded(double x) const {
  const bool has_low = std::isfinite(support_low_);
  const bool has_high = std::isfinite(support_high_);
  if (has_low && has_high) return support_low_ + (support_high_ - support_low_) / (1 + std::exp(-x));
  if (has_low) return support_low_ + std::exp(x);
  return has_high ? support_high_ - std::exp(-x) : x;
}

double Coordinate::log_jacobian(double x) const {
  const bool has_low = std::isfinite(support_low_);
  const bool has_high = std::isfinite(support_high_);
  if (has_low && has_high) {
    return std::log(support_high_ - support_low_) - std::abs(x) - 2 * std::log1p(std::exp(-std::abs(x)));
  }
  if (has_low) return x;
  return has_high ? -x : 0;
}

Coordinate::Unbounded Coordinate::from_prior_probit(double u) const {
  const double value = std::clamp(prior_->from_probit(u), least_, greatest_);
  const double x = to_unbounded(value);
  return {x, std::exp(log_standard_normal(u) - prior_->log_density(value) - log_jacobian(x))};
}

Coordinate::Edge Coordinate::edge_towards(double value, double side) const {
  const double reach = side * prior_->to_probit(value);
  const bool levelled = reach < farthest_probit;
  const double u = side * (levelled ? reach : farthest_probit);
  return {u, from_prior_probit(u), levelled};
}

Coordinate::Unbounded Coordinate::unbounded(double u) const {
  if (kind_ == Kind::plain) return {u, 1};
  if (kind_ == Kind::logistic_probit) {
    const double below = normal_cdf(u);
    const double above = normal_cdf(-u);
    return {centre_ + std::log(below / above), normal_density(u) / (below * above)};
  }
  if (u > lower_.u && u < upper_.u) return from_prior_probit(u);
  const Edge& edge = u <= lower_.u ? lower_ : upper_;
  return {edge.line.x + edge.line.slope * (u - edge.u), edge.line.slope};
}

double Coordinate::at_unbounded(double x) const {
  if (kind_ == Kind::plain) return x;
  if (kind_ == Kind::logistic_probit) {
    return std::copysign(probit(1 / (1 + std::exp(std::abs(x - centre_)))), x - centre_);
  }
  if (x > lower_.line.x && x < upper_.line.x) return prior_->to_probit(from_unbounded(x));
  const Edge& edge = x <= lower_.line.x ? lower_ : upper_;
  return edge.u + (x - edge.line.x) / edge.line.slope;
}

double Coordinate::value(double u) const {
  const bool direct = kind_ == Kind::prior_probit && u > lower_.u && u < upper_.u;
  const double exact = direct ? prior_->from_probit(u) : from_unbounded(unbounded(std::clamp(u, low_, high_)).x);
  return std::clamp(exact, least_, greatest_);
}

double Coordinate::at(double value) const { return at_unbounded(to_unbounded(std::clamp(value, least_, greatest_))); }

double Coordinate::log_prior(double u) const {
  if (!(u >= low_ && u <= high_)) return -infinity;
  if (kind_ == Kind::prior_probit && (u > lower_.u || lower_.levelled) && (u < upper_.u || upper_.levelled)) {
    return log_standard_normal(u);
  }
  const auto [x, slope] = unbounded(u);
  // Only an end at 0 can be approached without rounding.
  const double exact = std::clamp(from_unbounded(x), support_low_ == 0 ? 0 : least_, greatest_);
  return prior_->log_density(exact) + log_jacobian(x) + std::log(slope);
}

Coordinates::Coordinates(const Problem& problem, Coordinate::Scale scale)
    : problem_(&problem), starting_theta_(problem.starting_theta()), free_(problem.free_hyperparameters()) {
  for (const Index k : free_) axes_.emplace_back(problem, k, scale);
}

Vector Coordinates::theta(View u) const {
  Vector theta = starting_theta_;
  for (Index axis = 0; axis < size(); ++axis) theta[free_[axis]] = axes_[axis].value(u[axis]);
  return theta;
}

Vector Coordinates::at(Theta theta) const {
  Vector u(size());
  for (Index axis = 0; axis < size(); ++axis) u[axis] = axes_[axis].at(theta[free_[axis]]);
  return u;
}

double Coordinates::log_prior(View u) const {
  double sum = 0;
  for (Index axis = 0; axis < size(); ++axis) sum += axes_[axis].log_prior(u[axis]);
  return problem_->joint_log_prior && std::isfinite(sum) ? sum + problem_->joint_log_prior(theta(u)) : sum;
}

}  // namespace lapwing::core
