#include "laplace/search.hpp"

#include <algorithm>
#include <cmath>

namespace lapwing::laplace {
namespace {

/// How much the sites' precisions would change, each relative to its size.
struct PrecisionChange {
  double largest = 0;
  double squares = 0;
};

PrecisionChange change_between(View before, View after, bool may_cross_zero) {
  // The floor stops a site with next to no precision from holding up the rest with its rounding error.
  double floor = 1e-300;
  for (const double precision : after) floor += std::abs(precision);
  floor *= (may_cross_zero ? 0.3 : 1e-4) / std::max(core::count(after), 1);
  PrecisionChange change;
  for (Index i = 0; i < core::count(after); ++i) {
    const double relative = std::abs(after[i] - before[i]) / (std::abs(after[i]) + floor);
    change.largest = std::max(change.largest, relative);
    change.squares += relative * relative;
  }
  return change;
}

void move_towards(Span values, View target, double fraction) {
  for (std::size_t i = 0; i < values.size(); ++i) values[i] += fraction * (target[i] - values[i]);
}

}  // namespace

Search::Search(const core::Problem& problem, bool propagates, const Tuning& tuning)
    : problem_(&problem),
      tuning_(tuning),
      propagates_(propagates),
      is_quadratic_(problem.likelihood.is_quadratic()),
      prior_(problem),
      push_(problem.sites()) {
  for (const core::Block& block : problem.blocks) dimensions_ += block.size() - block.constraints.rows();
}

void Search::begin(Approximation& approximation) {
  const core::Likelihood& likelihood = problem_->likelihood;
  current_ = &approximation;
  Approximation& a = approximation;
  a.log_evidence = -core::infinity;
  a.converged = false;
  a.sweeps = 0;
  a.mean.resize(problem_->latent_size());
  for (Vector* each : {&a.predictor.mean, &a.predictor.variance, &a.next.precision, &a.next.shift}) {
    each->resize(problem_->sites());
  }
  for (Vector* each : {&a.tilted.log_ratio, &a.tilted.variance, &a.tilted.skewness, &a.tilted.kurtosis}) {
    each->resize(likelihood.observed);
  }
  prior_.set(a.theta);
  if (const View own = likelihood.parameters_in(a.theta); !constant_at_ || !std::ranges::equal(own, *constant_at_)) {
    constant_at_.emplace(own.begin(), own.end());
    log_constant_ = likelihood.log_constant(a.theta);
  }
  at_mode_ = is_cold_ = has_tried_newton_ = false;
  may_curve_up_ = !likelihood.is_log_concave();
  current_->convexity = may_curve_up_ ? tuning_.convexity : 0;
  damping_ = 1;
  last_residual_ = core::infinity;
  if (a.sites.empty() || is_quadratic_) {
    start_cold();
  } else if (propagates_) {
    phase_ = Phase::propagation;
  } else {
    start_newton();
  }
}

int Search::most_sweeps() const { return current_->most_sweeps > 0 ? current_->most_sweeps : tuning_.most_sweeps; }

void Search::start_cold() {
  Approximation& a = *current_;
  for (Index i = 0; i < problem_->likelihood.observed; ++i) a.predictor.mean[i] = problem_->likelihood.guess(i);
  is_cold_ = true;
  start_newton();
  expand(a.predictor.mean);
  a.sites = a.next;
}

void Search::start_newton() {
  phase_ = Phase::newton;
  has_tried_newton_ = true;
  has_last_point_ = is_near_mode_ = false;
}

void Search::give_up() {
  phase_ = Phase::finished;
  current_->log_evidence = -core::infinity;
  current_->converged = at_mode_ = false;
}

void Search::restrain() {
  current_->convexity = current_->convexity > 0.1 ? current_->convexity / 2 : 0;
  damping_ = std::min(damping_, 0.5);
  last_residual_ = core::infinity;
}

void Search::recover() {
  // Sites that curve upward, each of them safe alone, can together outweigh the prior.
  if (phase_ == Phase::propagation && current_->convexity > 0) {
    if (is_cold_) restrain();
    damping_ = std::min(damping_, 0.5);
    return start_cold();
  }
  if (is_cold_ && !may_curve_up_) return give_up();
  may_curve_up_ = may_curve_up_ && !is_cold_;
  start_cold();
}

double Search::expand(View predictor) {
  const Index observed = problem_->likelihood.observed;
  Approximation& a = *current_;
  Vector& precision = a.next.precision;
  problem_->likelihood.derivatives(0, predictor.first(observed), a.theta, a.tilted.log_ratio,
                                   Span(a.next.shift).first(observed), Span(precision).first(observed));
  // Upward curvature is safe only near the mode.
  const bool keep_sign = may_curve_up_ && is_near_mode_;
  const double least = 1e-12 / core::square(problem_->likelihood.bend_length(a.theta));
  double sum = 0;
  for (Index i = 0; i < observed; ++i) {
    if (!keep_sign) precision[i] = std::max(precision[i], least);
    a.next.shift[i] += precision[i] * predictor[i];
    sum += a.tilted.log_ratio[i];
  }
  return sum;
}

/// Halves the step until the log posterior rises, and leaves the likelihood expanded there.
void Search::backtrack() {
  Approximation& a = *current_;
  for (int halving = 0; halving < 60; ++halving) {
    move_towards(a.mean, last_field_, 0.5);
    move_towards(a.predictor.mean, last_predictor_, 0.5);
    const double objective = prior_.log_density(a.mean) + expand(a.predictor.mean);
    if (objective >= last_objective_) {
      last_objective_ = objective;
      return;
    }
  }
}

void Search::newton_step() {
  Approximation& a = *current_;
  ++a.sweeps;
  const double objective = log_prior_at_mean() + expand(a.predictor.mean);
  const PrecisionChange change = change_between(a.sites.precision, a.next.precision, may_curve_up_);
  // A first step that changes much may be worse than not moving from the prior mean.
  if (!has_last_point_ && !(change.largest < 0.5)) {
    has_last_point_ = true;
    last_field_ = problem_->prior_mean;
    last_predictor_.assign(prior_.mean_predictor().begin(), prior_.mean_predictor().end());
    problem_->likelihood.log_kernel(0, View(last_predictor_).first(problem_->likelihood.observed), a.theta,
                                    a.tilted.variance);
    last_objective_ = prior_.log_density(a.sites, last_predictor_);
    for (const double kernel : a.tilted.variance) last_objective_ += kernel;
  }
  const double rounding = 1e-9 * (1 + std::abs(last_objective_));
  const bool rose = !has_last_point_ || objective >= last_objective_ - rounding;
  if (rose && std::isfinite(objective)) {
    const bool has_curvature = !may_curve_up_ || is_near_mode_;
    a.converged = is_quadratic_ || (has_curvature && change.largest < a.tolerance && change.squares < 2 * a.tolerance);
    if (propagates_ && (change.largest < 0.3 || a.sweeps > tuning_.most_sweeps / 4)) {
      phase_ = Phase::propagation;
      return;
    }
    if (a.converged || a.sweeps >= most_sweeps()) {
      phase_ = Phase::finished;
      at_mode_ = true;
      return;
    }
    last_objective_ = objective;
    is_near_mode_ = is_near_mode_ || change.largest < 0.5;
  } else if (!has_last_point_ || a.sweeps >= most_sweeps()) {
    return give_up();
  } else {
    is_near_mode_ = false;
    backtrack();
  }
  // The next sweep writes over whatever these swaps leave behind.
  has_last_point_ = true;
  last_field_.resize(a.mean.size());
  last_predictor_.resize(a.predictor.mean.size());
  last_field_.swap(a.mean);
  last_predictor_.swap(a.predictor.mean);
  std::swap(a.sites, a.next);
}

double Search::log_prior_at_mean() {
  if (problem_->likelihood.is_gaussian()) return prior_.log_density(current_->mean);
  return prior_.log_density(current_->sites, current_->predictor.mean);
}

double Search::log_evidence(double log_ratios, double log_determinant) {
  const double value =
      log_prior_at_mean() + log_ratios + log_constant_ + 0.5 * (dimensions_ * core::log_two_pi - log_determinant);
  return std::isfinite(value) ? value : -core::infinity;
}

void Search::conclude_at_mode(double log_determinant) {
  Approximation& a = *current_;
  double kernels = 0;
  for (Index i = 0; i < problem_->likelihood.observed; ++i) {
    kernels += a.tilted.log_ratio[i];
    // The determinant was taken one step short of the mode.
    log_determinant += a.predictor.variance[i] * (a.next.precision[i] - a.sites.precision[i]);
    a.tilted.variance[i] = a.predictor.variance[i];
  }
  a.log_evidence = log_evidence(kernels, log_determinant);
}

View Search::propose() {
  Approximation& a = *current_;
  ++a.sweeps;
  mismatch_ = tilt(problem_->likelihood, a.theta, a.sites, a.predictor, current_->convexity, a.tilted, a.next, push_);
  if (!std::isfinite(mismatch_.log_ratio + mismatch_.squared_shifts + mismatch_.evidence_error)) {
    recover();
    return {};
  }
  if (!has_tried_newton_ && mismatch_.largest_shift > 1.5) {
    start_newton();
    newton_step();
    return {};
  }
  return push_;
}

void Search::propagate(View field_move, View predictor_move, double log_determinant) {
  Approximation& a = *current_;
  const double bend = problem_->likelihood.bend_length(a.theta);
  double work = 0;
  double reach = 0;  // the largest move, against the distance over which a stand-in holds
  for (Index i = 0; i < problem_->likelihood.observed; ++i) {
    work += push_[i] * predictor_move[i];
    const double squared_move = core::square(predictor_move[i]);
    const double squared_range = std::max(core::square(bend), a.predictor.variance[i]);
    if (squared_move > reach * squared_range) reach = squared_move / squared_range;
  }
  reach = std::sqrt(reach);
  // Each site's own mismatch is in its ratio already. This is what the mismatches of pairs add (Opper, Paquet and
  // Winther 2013), and it leaves an error of third order.
  const double pairs = 0.5 * (work - mismatch_.squared_shifts);
  const double error = mismatch_.evidence_error + std::abs(pairs) * std::min(1.0, reach + mismatch_.precision_change);
  const double variance_error = std::max(mismatch_.precision_change, reach / 4);
  a.converged = error < a.tolerance && variance_error < 2 * a.tolerance;

  if (a.converged || a.sweeps >= most_sweeps()) {
    a.log_evidence = log_evidence(mismatch_.log_ratio + pairs, log_determinant);
    for (Index j = 0; j < core::count(a.mean); ++j) a.mean[j] += field_move[j];
    for (Index i = 0; i < problem_->sites(); ++i) a.predictor.mean[i] += predictor_move[i];
    for (Index i = 0; i < problem_->likelihood.observed; ++i) {
      a.tilted.log_ratio[i] += (a.next.shift[i] - a.next.precision[i] * a.predictor.mean[i]) * predictor_move[i];
    }
    phase_ = Phase::finished;
    return;
  }
  if (current_->convexity > 0 && a.sweeps % 40 == 0) restrain();
  const double residual = std::max(variance_error, std::sqrt(error));
  damping_ = residual > last_residual_ ? std::max(0.6 * damping_, 0.1) : std::min(1.1 * damping_, 1.0);
  last_residual_ = residual;
  const double fraction = std::min(damping_, 1 / std::max(reach, 1.0));
  move_towards(a.sites.precision, a.next.precision, fraction);
  move_towards(a.sites.shift, a.next.shift, fraction);
}

}  // namespace lapwing::laplace
