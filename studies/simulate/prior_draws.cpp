#include "studies/simulate/simulator.hpp"

#include <numbers>

#include "lapwing/marginal.hpp"
#include "model/propriety/directions.hpp"
#include "model/terms/blocks.hpp"

namespace lapwing::studies {
namespace {

Vector theta_at_probits(const Problem& problem, View probits) {
  Vector theta = problem.starting_theta();
  for (const Index k : problem.free_hyperparameters()) {
    theta[k] = problem.hyperparameters[k].prior->from_probit(probits[k]);
  }
  return theta;
}

/// One elliptical slice step (Murray, Adams and MacKay 2010). The probits of the separate priors are standard normal,
/// and the joint part of the prior takes the place of a likelihood.
void slice_joint_prior(const Problem& problem, Vector& probits, Random& random) {
  const auto log_weight = [&](View at) { return problem.joint_log_prior(theta_at_probits(problem, at)); };
  const double height = log_weight(probits) + std::log(random.uniform());
  Vector axis(probits.size());
  random.normals(axis);
  double angle = 2 * std::numbers::pi * random.uniform();
  Interval bracket{angle - 2 * std::numbers::pi, angle};
  Vector trial(probits.size());
  while (true) {
    for (Index k = 0; k < count(trial); ++k) trial[k] = probits[k] * std::cos(angle) + axis[k] * std::sin(angle);
    if (!(log_weight(trial) < height)) break;
    (angle < 0 ? bracket.low : bracket.high) = angle;
    angle = std::lerp(bracket.low, bracket.high, random.uniform());
  }
  probits = trial;
}

void constrain_to_zero(Block& block, View direction) {
  const View own = direction.subspan(block.start, block.size());
  if (largest_size(own) == 0) return;
  for (Index i = 0; i < block.size(); ++i) {
    if (own[i] != 0) block.constraints.add(i, own[i]);
  }
  block.constraints.end_row();
}

void close_flat_trends(Problem& problem) {
  const model::Directions null(problem, model::null_directions(problem));
  if (null.size() == 0) return;
  const SparseMatrix by_element = null.basis().transposed();
  const auto terms = std::span(problem.blocks).first(problem.blocks.size() - 1);
  for (const Vector& weights : null.free_in(null.constrained_gram())) {
    Vector direction(problem.latent_size());
    for (Index i = 0; i < count(direction); ++i) direction[i] = by_element.row_times(i, weights);
    for (Block& block : terms) constrain_to_zero(block, direction);
  }
  for (Block& block : terms) {
    if (block.proper) continue;
    block.proper = true;
    problem.notes.push_back(fmt::format("`{}` has a flat mean or trend, which is set to zero", block.name));
  }
}

void close_flat_coefficients(Block& block) {
  Vector values = model::precision_entries(block, {});
  for (const Index pin : block.pins) values[block.pattern.start[pin + 1] - 1] += 1;
  block.precision = model::constant_precision(std::move(values));
  block.pins.clear();
  block.rank = block.size();
  block.proper = true;
}

}  // namespace

Vector draw_hyperparameters(const Problem& problem, Random& random) {
  constexpr int joint_steps = 300;  // The chain forgets its start in about ten.
  Vector probits(problem.hyperparameters.size());
  random.normals(probits);
  for (int step = 0; problem.joint_log_prior && step < joint_steps; ++step) slice_joint_prior(problem, probits, random);
  return theta_at_probits(problem, probits);
}

void close_flat_directions(Problem& problem) {
  close_flat_trends(problem);
  close_flat_coefficients(problem.blocks.back());
}

Vector draw_latent(const SystemPlan& plan, Theta theta, Random& random) {
  const Problem& problem = plan.problem();
  System system(plan, 1);
  system.set_prior(0, theta);
  if (system.factor(Vector(problem.sites())) != 0) {
    throw ComputationError("the prior of the latent effects is singular at the hyperparameters that were drawn");
  }
  Vector noise(plan.noise_size());
  random.normals(noise);
  Vector x(problem.latent_size());
  system.colour(noise, x);
  for (Index i = 0; i < count(x); ++i) x[i] += problem.prior_mean[i];
  return x;
}

std::vector<Index> draw_groups(const Clusters& clusters, Theta theta, Random& random) {
  const Index middle = (clusters.groups - 1) / 2;
  Vector cumulative;
  double total = 0;
  for (Index k = 0; k < clusters.groups; ++k) {
    cumulative.push_back(total += std::exp(-theta[clusters.delta] * square(k - middle)));
  }
  std::vector<Index> groups(clusters.areas.size());
  for (Index& group : groups) {
    group = static_cast<Index>(std::ranges::lower_bound(cumulative, total * random.uniform()) - cumulative.begin());
  }
  return groups;
}

}  // namespace lapwing::studies
