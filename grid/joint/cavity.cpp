#include "grid/joint/cavity.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "laplace/interleave.hpp"
#include "laplace/tilt.hpp"

namespace lapwing::grid {

using core::count;
using core::Index;
using core::square;
using core::Vector;
using laplace::Approximation;

namespace {

/// log ∫ p(y | η) N(η; mean, variance) dη by the trapezoid rule, walking out from where the site's stand-in puts the
/// peak until nothing is left.
double log_predictive(const core::Likelihood& likelihood, Index site, const Approximation& at, double mean,
                      double variance) {
  constexpr int stride = 12;
  constexpr int most_nodes = 100'000;
  variance = std::max(variance, 1e-18 * (1 + square(mean)));
  const double precision = 1 / variance + at.next.precision[site];
  const double peak = (mean / variance + at.next.shift[site]) / precision;
  const double bend = likelihood.bend_length(at.theta);
  const double step = 0.6 * std::min(1 / std::sqrt(precision), bend);
  double top = -core::infinity;
  double sum = 0;  // in units of exp(top)
  for (const double side : {-step, step}) {
    std::array<double, stride> nodes{};
    std::array<double, stride> heights{};
    for (int first = 0; first < most_nodes && (first == 0 || heights.back() > top - 16); first += stride) {
      for (int k = 0; k < stride; ++k) nodes[k] = peak + (first + k + 0.5) * side;
      likelihood.profile(site, nodes, at.theta, heights);
      for (int k = 0; k < stride; ++k) heights[k] -= square(nodes[k] - mean) / (2 * variance);
      const double highest = std::max(top, *std::max_element(heights.begin(), heights.end()));
      if (highest == -core::infinity) break;
      sum *= std::exp(std::exchange(top, highest) - highest);
      for (const double height : heights) sum += std::exp(height - top);
    }
  }
  return top + std::log(sum * step / std::sqrt(variance)) - core::log_two_pi / 2 +
         likelihood.log_constant(site, at.theta);
}

}  // namespace

GroupCavity::GroupCavity(const core::Problem& problem, laplace::Approximator& approximator,
                         std::span<const Approximation> batch)
    : problem_(problem),
      system_(approximator.system()),
      batch_(batch),
      lanes_(approximator.lanes()),
      propagates_(approximator.propagates()),
      precisions_(place(problem.sites(), 0)),
      variances_(precisions_.size()),
      moves_(precisions_.size()),
      field_(place(problem.latent_size(), 0)),
      log_densities_(batch.size()),
      tilted_(batch[0].tilted),
      next_(batch[0].next),
      push_(problem.sites()) {
  for (int lane = 0; lane < lanes_; ++lane) {
    laplace::put_lane(batch[lane < count(batch) ? lane : 0].next.precision, lane, lanes_, precisions_);
  }
  system_.factor(precisions_);
  system_.invert();
  system_.predictor_variances(variances_);
  for (int lane = 0; lane < count(batch); ++lane) {
    log_determinants_.push_back(system_.log_determinant(lane));
    if (propagates_) tilt_others({}, lane);
    log_ratios_.push_back(propagates_ ? tilted_.log_ratio : batch[lane].tilted.log_ratio);
  }
}

double GroupCavity::slope(Index site, int lane) const {
  const Approximation& at = batch_[lane];
  return at.next.shift[site] - at.next.precision[site] * at.predictor.mean[site];
}

void GroupCavity::respond(Vector& forces) {
  core::multiply_transposed(problem_.design, forces, field_, lanes_);
  system_.solve(field_);
  core::multiply(problem_.design, field_, forces, lanes_);
}

void GroupCavity::remove(const SiteGroup& group) {
  Vector others = precisions_;
  std::fill(moves_.begin(), moves_.end(), 0);
  for (const Index i : group.left_out) {
    std::fill_n(&others[place(i, 0)], lanes_, 0);
    for (int lane = 0; lane < count(batch_); ++lane) moves_[place(i, lane)] = -slope(i, lane);
  }
  failed_ = system_.factor(others);
  respond(moves_);
  system_.invert();
  system_.predictor_variances(variances_);

  for (int lane = 0; lane < count(batch_); ++lane) {
    const Approximation& at = batch_[lane];
    log_densities_[lane] = (system_.log_determinant(lane) - log_determinants_[lane]) / 2;
    for (const Index i : group.left_out) {
      // Rounding may turn a singular precision into a vast variance.
      if (!(std::abs(variances_[place(i, lane)]) <= 1e11 * at.predictor.variance[i])) failed_ |= 1U << lane;
      log_densities_[lane] += log_ratios_[lane][i] + problem_.likelihood.log_constant(i, at.theta) +
                              slope(i, lane) * moves_[place(i, lane)] / 2;
    }
  }
  if (propagates_) update_others(group);
}

void GroupCavity::tilt_others(const SiteGroup& group, int lane) {
  const Approximation& at = batch_[lane];
  laplace::Moments moments = at.predictor;
  for (Index i = 0; i < problem_.sites(); ++i) moments.mean[i] += moves_[place(i, lane)];
  laplace::take_lane(variances_, lane, lanes_, moments.variance);
  for (const Index i : group.left_out) {
    moments.mean[i] = at.predictor.mean[i];
    moments.variance[i] = at.predictor.variance[i];
  }
  laplace::tilt(problem_.likelihood, at.theta, at.next, moments, at.convexity, tilted_, next_, push_);
}

void GroupCavity::update_others(const SiteGroup& group) {
  std::vector<bool> is_out(problem_.sites());
  for (const Index i : group.left_out) is_out[i] = true;
  Vector forces(moves_.size());
  for (int lane = 0; lane < count(batch_); ++lane) {
    if ((failed_ >> lane & 1U) != 0) continue;
    tilt_others(group, lane);
    for (Index i = 0; i < problem_.likelihood.observed; ++i) {
      if (is_out[i]) continue;
      const double move = moves_[place(i, lane)];
      const double stand_in = move * (slope(i, lane) - precisions_[place(i, lane)] * move / 2);
      log_densities_[lane] -= tilted_.log_ratio[i] - stand_in - log_ratios_[lane][i];
      forces[place(i, lane)] = push_[i];
    }
  }
  respond(forces);
  for (std::size_t k = 0; k < moves_.size(); ++k) moves_[k] += forces[k];
}

GroupPrediction GroupCavity::predict(const SiteGroup& group, int lane) const {
  if ((failed_ >> lane & 1U) != 0) return {};
  const Approximation& at = batch_[lane];
  GroupPrediction found{.log_density = log_densities_[lane]};
  for (const Index i : group.predicted) {
    const double mean = at.predictor.mean[i] + moves_[place(i, lane)];
    const double variance = std::max(variances_[place(i, lane)], 0.0);
    found.sites.push_back({log_predictive(problem_.likelihood, i, at, mean, variance), mean, std::sqrt(variance)});
  }
  return found;
}

}  // namespace lapwing::grid
