#include "mcmc/gibbs/conditionals.hpp"

#include <algorithm>
#include <numeric>

#include "mcmc/gibbs/slice.hpp"
#include "mcmc/prior_precision.hpp"

namespace lapwing::mcmc {

Conditionals::Conditionals(const core::Problem& problem)
    : problem_(&problem),
      coordinates_(problem),
      users_(problem.hyperparameters.size()),
      log_likelihood_(problem.likelihood.observed) {
  for (const core::Block& block : problem.blocks) {
    for (const Index k : block.depends_on) users_[k].push_back(&block);
  }
}

void Conditionals::update(Chain& chain) {
  for (Index axis = 0; axis < coordinates_.size(); ++axis) {
    const Index k = coordinates_.free()[axis];
    if (problem_->clusters && k == problem_->clusters->delta) continue;
    chain.state.theta[k] = is_conjugate(k) ? draw_conjugate(k, chain) : draw_by_slice(axis, chain);
  }
}

double Conditionals::energy(const core::Block& block, Theta theta, View x) {
  values_.resize(block.pattern.entries());
  block.precision(theta, values_);
  centred_.resize(block.size());
  for (Index i = 0; i < block.size(); ++i) centred_[i] = x[block.start + i] - problem_->prior_mean[block.start + i];
  return quadratic_form(block.pattern, values_, centred_);
}

bool Conditionals::is_conjugate(Index k) const {
  return !problem_->joint_log_prior && !problem_->likelihood.depends_on(k) && !users_[k].empty() &&
         !std::isnan(problem_->hyperparameters[k].prior->conjugate().shape) &&
         std::all_of(users_[k].begin(), users_[k].end(), [&](const core::Block* block) { return block->scale == k; });
}

double Conditionals::draw_conjugate(Index k, Chain& chain) {
  const State& state = chain.state;
  auto [shape, rate] = problem_->hyperparameters[k].prior->conjugate();
  for (const core::Block* block : users_[k]) {
    shape += 0.5 * block->rank;
    rate += 0.5 * energy(*block, state.theta, state.x) * square(state.theta[k]);
  }
  return std::sqrt(rate / chain.random.gamma(shape));
}

double Conditionals::draw_by_slice(Index axis, Chain& chain) {
  const State& state = chain.state;
  const core::Likelihood& likelihood = problem_->likelihood;
  const core::Coordinate& coordinate = coordinates_[axis];
  const Index k = coordinates_.free()[axis];
  double scaled_energy = 0;  // of the blocks that this hyperparameter only scales, at an sd of 1
  for (const core::Block* block : users_[k]) {
    if (block->scale == k) scaled_energy += energy(*block, state.theta, state.x) * square(state.theta[k]);
  }
  Vector theta = state.theta;
  const auto log_density = [&](double u) {
    double sum = coordinate.log_prior(u);
    theta[k] = coordinate.value(u);
    if (sum > -infinity && problem_->joint_log_prior) sum += problem_->joint_log_prior(theta);
    if (!(sum > -infinity)) return -infinity;
    for (const core::Block* block : users_[k]) {
      sum += block->log_normaliser(theta) - (block->scale == k ? 0 : 0.5 * energy(*block, theta, state.x));
    }
    if (scaled_energy != 0) sum -= 0.5 * scaled_energy / square(theta[k]);
    if (likelihood.depends_on(k)) {
      likelihood.log_kernel(0, View(state.predictor).first(likelihood.observed), theta, log_likelihood_);
      sum += likelihood.log_constant(theta) + std::reduce(log_likelihood_.begin(), log_likelihood_.end());
    }
    return sum;
  };
  return coordinate.value(slice_step(coordinate.at(state.theta[k]), 0.5, log_density, chain.random));
}

}  // namespace lapwing::mcmc
