#include "mcmc/clusters/jumps.hpp"

#include "mcmc/clusters/clusters.hpp"

namespace lapwing::mcmc {

GroupingJumps::GroupingJumps(const core::Problem& problem, const core::Coordinates& coordinates,
                             std::span<const Grouping> modes)
    : clusters_(problem.clusters.value()), coordinates_(coordinates), modes_(modes) {
  const core::Hyperparameter& penalty = problem.hyperparameters[clusters_.delta];
  if (!penalty.fixed) penalty_.emplace(penalty);
}

Vector GroupingJumps::continuous(View u, const State& state) const {
  Vector all(u.begin(), u.end());
  all.insert(all.end(), state.levels.begin(), state.levels.end());
  if (penalty_) all.push_back(penalty_->at(state.theta[clusters_.delta]));
  return all;
}

// The modes' masses are rough, so each is proposed equally often.
void GroupingJumps::draw(core::Random& random, Vector& u, State& state) const {
  const Grouping& mode = modes_[random.below(count(modes_))];
  const Vector all = mode.continuous.draw(random);
  u.assign(all.begin(), all.begin() + coordinates_.size());
  state.theta = coordinates_.theta(u);
  state.levels.assign(all.begin() + count(u), all.begin() + count(u) + clusters_.groups);
  if (penalty_) state.theta[clusters_.delta] = penalty_->value(all.back());
  for (std::size_t area = 0; area < state.labels.size(); ++area) {
    state.labels[area] = draw_category(View(mode.shares).subspan(area * clusters_.groups, clusters_.groups), random);
  }
}

double GroupingJumps::log_weight(View u, const State& state) const {
  const Vector all = continuous(u, state);
  Vector log_densities;
  for (const Grouping& mode : modes_) {
    double& sum = log_densities.emplace_back(mode.continuous.log_density(all));
    for (Index area = 0; area < count(state.labels); ++area)
      sum += std::log(mode.shares[area * clusters_.groups + state.labels[area]]);
  }
  const Vector log_prior = log_prior_of_labels(clusters_, state.theta[clusters_.delta]);
  double sum = penalty_ ? penalty_->log_prior(all.back()) : 0;
  for (const Index label : state.labels) sum += log_prior[label];
  return sum - normalise(log_densities);
}

}  // namespace lapwing::mcmc
