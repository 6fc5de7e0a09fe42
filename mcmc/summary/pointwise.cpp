#include "mcmc/summary/pointwise.hpp"

#include <algorithm>
#include <numbers>

#include "core/normal.hpp"

namespace lapwing::mcmc {
namespace {

/// Gauss-Hermite nodes and weights for a standard normal. The centre comes first.
constexpr std::array<std::pair<double, double>, 7> hermite_rule = {{{0, 16.0 / 35},
                                                                    {-1.1544053947, 0.2401231786},
                                                                    {1.1544053947, 0.2401231786},
                                                                    {-2.3667594107, 0.0307571240},
                                                                    {2.3667594107, 0.0307571240},
                                                                    {-3.7504397177, 0.0005482689},
                                                                    {3.7504397177, 0.0005482689}}};
constexpr int steps_to_mode = 3;  // of Newton's method, from a draw of the very distribution

/// P(Y < y) + ½ P(Y = y), where y may be an interval.
double mid_probability(const core::Likelihood& likelihood, Index site, double predictor, core::Theta theta) {
  const auto from = [&](double low) {
    return std::exp(likelihood.log_probability(site, low, likelihood.high(site), predictor, theta));
  };
  return from(-infinity) - 0.5 * from(likelihood.y[site]);
}

}  // namespace

void PointwiseSums::LogSum::add(double log_term, double value, double terms) {
  if (log_term > top) {
    const double shrink = std::exp(std::exchange(top, log_term) - log_term);
    sum *= shrink;
    with *= shrink;
  }
  if (terms == 0) return;
  const double term = terms * std::exp(log_term - top);
  sum += term;
  with += term * value;
}

PointwiseSums::PointwiseSums(const core::Problem& problem, const Tuning& tuning)
    : problem_(&problem),
      tuning_(tuning),
      prior_(problem),
      sites_(problem.likelihood.observed),
      values_(sites_.size()),
      normals_(sites_.size()) {}

void PointwiseSums::observe(const State& state) {
  const core::Likelihood& likelihood = problem_->likelihood;
  if (const View parameters = likelihood.parameters_in(state.theta);
      draws_ == 0 || !std::equal(parameters.begin(), parameters.end(), parameters_.begin())) {
    parameters_.assign(parameters.begin(), parameters.end());
    constants_.clear();
    for (Index i = 0; i < count(sites_); ++i) constants_.push_back(likelihood.log_constant(i, state.theta));
  }
  likelihood.log_kernel(0, View(state.predictor).first(sites_.size()), state.theta, values_);
  if (const core::Compound* compound = problem_->compound.get(); compound != nullptr && !compound->is_additive)
    units_.observe(compound->log_likelihoods(likelihood, state.predictor, state.theta));
  const auto number = static_cast<std::int64_t>(draws_++);
  const double share = 1 / draws_;
  for (Index i = 0; i < count(sites_); ++i) {
    Site& site = sites_[i];
    const double value = values_[i] + constants_[i];
    const double deviation = value - site.mean;
    site.predictor += share * (state.predictor[i] - site.predictor);
    site.mean += share * deviation;
    site.squares += deviation * (value - site.mean);
    site.likelihoods.add(value);
  }
  if (prior_.empty() || number % tuning_.leave_out_stride == 0)
    leave_out(state, number % (2 * std::int64_t{tuning_.leave_out_stride}) == 0);
}

// Adaptive Gauss-Hermite quadrature, written so that a variance of 0 needs no case of its own.
void PointwiseSums::integrate_kernels(const State& state) {
  const core::Likelihood& likelihood = problem_->likelihood;
  const Index size = count(sites_);
  Vector mode(state.predictor.begin(), state.predictor.begin() + size);
  Vector slope(size);
  Vector shrink(size);  // the sd about the mode, over the prior's
  for (int step = 0; step < steps_to_mode; ++step) {
    likelihood.derivatives(0, mode, state.theta, values_, slope, shrink);
    for (Index i = 0; i < size; ++i) {
      const auto [mean, variance] = normals_[i];
      const double ratio = 1 / (1 + variance * std::max(shrink[i], 0.0));
      const double reach = 3 * std::sqrt(variance * ratio);
      mode[i] += std::clamp(ratio * (variance * slope[i] + mean - mode[i]), -reach, reach);
      shrink[i] = std::sqrt(ratio);
    }
  }
  Vector& nodes = slope;
  Vector sds(size);
  Vector kernels(size);
  Vector sums(size);
  for (Index i = 0; i < size; ++i) sds[i] = std::sqrt(normals_[i].variance);
  for (const auto& [node, weight] : hermite_rule) {
    for (Index i = 0; i < size; ++i) nodes[i] = mode[i] + node * sds[i] * shrink[i];
    likelihood.log_kernel(0, nodes, state.theta, kernels);
    for (Index i = 0; i < size; ++i) {
      const double standardised = (sds[i] > 0 ? (mode[i] - normals_[i].mean) / sds[i] : 0) + node * shrink[i];
      const double log_term = kernels[i] + 0.5 * (square(node) - square(standardised));
      if (node == 0) values_[i] = log_term;
      sums[i] += weight * std::exp(log_term - values_[i]);
    }
  }
  for (Index i = 0; i < size; ++i) values_[i] += std::log(sums[i] * shrink[i]);
}

void PointwiseSums::leave_out(const State& state, bool with_pit) {
  prior_.set(state);
  for (Index i = 0; i < count(sites_); ++i) normals_[i] = prior_.at(i, state);
  if (!prior_.empty()) integrate_kernels(state);
  // The predictor is drawn from its conditional prior by a sequence that covers it evenly.
  const double noise = with_pit ? core::probit(std::fmod(0.5 + left_out_ * std::numbers::sqrt2 / 2, 1)) : 0;
  ++left_out_;
  for (Index i = 0; i < count(sites_); ++i) {
    const double log_weight = -values_[i] - constants_[i];
    sites_[i].weights.add(log_weight);
    sites_[i].squared_weights.add(2 * log_weight);
    if (!with_pit) continue;
    const double predictor = normals_[i].mean + noise * std::sqrt(normals_[i].variance);
    sites_[i].pit.add(log_weight, mid_probability(problem_->likelihood, i, predictor, state.theta));
  }
}

void PointwiseSums::merge(const PointwiseSums& other) {
  if (other.draws_ == 0) return;
  const double share = other.draws_ / (draws_ + other.draws_);
  for (Index i = 0; i < count(sites_); ++i) {
    Site& site = sites_[i];
    const Site& more = other.sites_[i];
    site.squares += more.squares + draws_ * share * square(more.mean - site.mean);
    site.mean += share * (more.mean - site.mean);
    site.predictor += share * (more.predictor - site.predictor);
    for (const auto sum : {&Site::likelihoods, &Site::weights, &Site::squared_weights, &Site::pit})
      (site.*sum).add(more.*sum);
  }
  units_.merge(other.units_);
  draws_ += other.draws_;
  left_out_ += other.left_out_;
}

void PointwiseSums::report(core::Inference& inference) const {
  core::Pointwise& pointwise = inference.pointwise = {};
  inference.of_units = units_.scores();
  inference.mean_predictor.resize(problem_->sites());
  for (Index i = 0; const Site& site : sites_) {
    inference.mean_predictor[i++] = site.predictor;
    pointwise.mean_log_likelihood.push_back(site.mean);
    pointwise.variance_log_likelihood.push_back(site.squares / (draws_ - 1));
    pointwise.log_mean_likelihood.push_back(site.likelihoods.log() - std::log(draws_));
    pointwise.log_cpo.push_back(std::log(left_out_) - site.weights.log());
    pointwise.pit.push_back(site.pit.with / site.pit.sum);
  }
}

bool PointwiseSums::can_leave_out(Index site) const {
  if (!problem_->scores_alone(site)) return true;
  const double effective = std::exp(2 * sites_[site].weights.log() - sites_[site].squared_weights.log());
  const double share = prior_.covers(site) ? tuning_.least_weight_share : tuning_.least_plain_weight_share;
  return effective >= std::max(tuning_.least_weight_count, share * left_out_);
}

}  // namespace lapwing::mcmc
