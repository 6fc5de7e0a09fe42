#include "mcmc/block/block.hpp"

#include <numeric>

namespace lapwing::mcmc {

BlockKernel::BlockKernel(const core::Problem& problem, const Adaptation& adaptation, BlockSchedule schedule,
                         std::vector<Chain> chains)
    : Kernel(std::move(chains)),
      problem_(problem),
      adaptation_(adaptation),
      schedule_(std::move(schedule)),
      work_(adaptation.plan, problem.starting_theta(), adaptation.lanes()),
      prior_(problem),
      centre_(adaptation.sites.centre()),
      origin_predictor_(problem.sites()),
      lanes_(size()),
      value_(centre_.size()),
      slope_(problem.sites()),
      curvature_(centre_.size()) {
  for (double& each : centre_) each += adaptation.level;
  core::multiply(problem.design, adaptation.origin, origin_predictor_);
  if (problem.clusters) clusters_.emplace(problem, adaptation);
  if (!adaptation.groupings.empty()) jumps_.emplace(problem, adaptation.coordinates, adaptation.groupings);
  for (Index k = 0; k < size(); ++k) {
    Chain& chain = this->chains()[k];
    Lane& lane = lanes_[k];
    lane.point.u = adaptation.coordinates.at(chain.state.theta);
    lane.point.log_prior = adaptation.coordinates.log_prior(lane.point.u);
    if (!adaptation.proposal.components().empty())
      lane.point.log_proposal = adaptation.proposal.log_density(lane.point.u);
    adaptation.sites.at(lane.point.u, chain.state.theta, lane.point.sites);
    lane.point.mean = chain.state.x;
    lane.point.mean_predictor = chain.state.predictor;
    lane.candidate = lane.point;
    lane.candidate_state = chain.state;
    lane.z = lane.momentum = Vector(adaptation.plan.noise_size());
    chain.random.normals(lane.z);
  }
  refactor();
  adopt_fields();
  if (!clusters_) precision_.reset();
}

void BlockKernel::step(bool warming) {
  for (Lane& lane : lanes_) lane.proposals.clear();
  for (int move = 0; move < schedule_.moves; ++move) move_hyperparameters();
  if (jumps_) jump_between_groupings();
  refactor();
  if (schedule_.steps == 0) {
    redraw_field();
  } else {
    move_field(warming);
  }
  if (clusters_) update_clusters();
  if (quantities_ != nullptr) find_gaussian_parts();
}

void BlockKernel::update_clusters() {
  for (Index group = 0; group < count(chains()[0].state.levels); ++group) move_level(group);
  for (Chain& chain : chains()) {
    precision_.value().set(chain.state.theta);
    clusters_.value().update(chain, precision_.value());
  }
  adopt_fields();
}

BlockKernel::Points BlockKernel::current() {
  Points points{};
  for (Index k = 0; k < size(); ++k) points[k] = {&lanes_[k].point, &chains()[k].state};
  return points;
}

BlockKernel::Points BlockKernel::candidates() {
  Points points{};
  for (Index k = 0; k < size(); ++k) points[k] = {&lanes_[k].candidate, &lanes_[k].candidate_state};
  return points;
}

void BlockKernel::accept_candidate(Index k) {
  std::swap(lanes_[k].point, lanes_[k].candidate);
  std::swap(chains()[k].state, lanes_[k].candidate_state);
}

void BlockKernel::load(Index k, const Point& point, const State& state) {
  work_.system.set_prior(k, state.theta);
  work_.weights.put(k, point.sites.precision);
}

void BlockKernel::refactor() {
  bool needed = false;
  for (Index k = 0; k < size(); ++k) {
    if (std::exchange(lanes_[k].factored, true)) continue;
    load(k, lanes_[k].point, chains()[k].state);
    needed = true;
  }
  if (needed) work_.factor();
}

// With t' the slope of log t and m the origin, μ − m = ΣAᵀt'(Am), and Z ∝ p(μ | θ) t(Aμ) / √det P. That product is
// greatest at μ, so rounding in an ill-conditioned solve can only lower Z, and makes no trap for a chain.
void BlockKernel::find_means(const Points& points, core::LaneSet failed) {
  const Index observed = count(centre_);
  for (Index k = 0; k < size(); ++k) {
    const auto [point, state] = points[k];
    const auto& [precision, slope] = point->sites;
    point->mean_predictor = origin_predictor_;
    if (problem_.clusters) add_levels(*problem_.clusters, *state, point->mean_predictor);
    for (Index i = 0; i < observed; ++i) slope_[i] = slope[i] - precision[i] * (point->mean_predictor[i] - centre_[i]);
    work_.sites.put(k, slope_);
  }
  work_.gather();
  work_.solve();
  for (Index k = 0; k < size(); ++k) {
    const auto [point, state] = points[k];
    const auto& [precision, slope] = point->sites;
    work_.latent.get_sum(k, adaptation_.origin, point->mean);
    work_.sites.get_sum(k, point->mean_predictor, point->mean_predictor);
    for (Index i = 0; i < observed; ++i) {
      const double d = point->mean_predictor[i] - centre_[i];
      value_[i] = d * (slope[i] - 0.5 * precision[i] * d);
    }
    prior_.set(state->theta);
    double sum = prior_.log_density(point->mean) + std::reduce(value_.begin(), value_.end()) -
                 0.5 * work_.system.log_determinant(k);
    if (problem_.likelihood.parameters() > 0) sum += problem_.likelihood.log_constant(state->theta);
    if (problem_.clusters) sum += log_prior_of_levels(*problem_.clusters, state->levels);
    point->log_marginal = contains(failed, k) || !std::isfinite(sum) ? -infinity : sum;
  }
}

void BlockKernel::find_fields(const Points& points) {
  for (Index k = 0; k < size(); ++k) work_.noise.put(k, lanes_[k].z);
  work_.colour();
  for (Index k = 0; k < size(); ++k) {
    const auto [point, state] = points[k];
    work_.latent.get_sum(k, point->mean, state->x);
    work_.sites.get_sum(k, point->mean_predictor, state->predictor);
    point->log_ratio = log_ratio(point->sites, *state);
  }
}

double BlockKernel::log_ratio(const CentredSites& sites, const State& state) {
  const Index first = adaptation_.sites.exact_sites();
  const Span values = Span(value_).subspan(first);
  problem_.likelihood.log_kernel(first, View(state.predictor).subspan(first, values.size()), state.theta, values);
  for (Index i = first; i < count(centre_); ++i) {
    const double d = state.predictor[i] - centre_[i];
    value_[i] -= d * (sites.slope[i] - 0.5 * sites.precision[i] * d);
  }
  const double sum = std::reduce(values.begin(), values.end());
  return std::isfinite(sum) ? sum : -infinity;
}

Move BlockKernel::propose_hyperparameters(Index k) {
  core::Random& random = chains()[k].random;
  Lane& lane = lanes_[k];
  if (random.uniform() >= schedule_.walk_share) {
    lane.candidate.u = adaptation_.proposal.draw(random);
    return Move::hyperparameters;
  }
  if (random.uniform() < 0.5) {
    // One coordinate alone, by a step of any length up to its prior's: the way along a plateau.
    const Index axis = random.below(count(lane.point.u));
    const double sd = std::sqrt(adaptation_.spread.covariance(axis, axis));
    lane.candidate.u = lane.point.u;
    lane.candidate.u[axis] += std::pow(sd, random.uniform()) * random.normal();
    return Move::coordinate;
  }
  const double scale = schedule_.walk_scale * std::exp(0.5 * random.normal());
  Vector t = adaptation_.spread.standardised(lane.point.u);
  for (double& each : t) each += scale * random.normal();
  lane.candidate.u = adaptation_.spread.at(t);
  return Move::random_walk;
}

// Finds all that follows from each candidate's u, θ and clusters.
void BlockKernel::evaluate_candidates() {
  for (Index k = 0; k < size(); ++k) {
    Point& candidate = lanes_[k].candidate;
    State& proposed = lanes_[k].candidate_state;
    candidate.log_prior = adaptation_.coordinates.log_prior(candidate.u);
    if (!(candidate.log_prior > -infinity)) {  // it will be refused; keep the lane sane
      candidate.u = lanes_[k].point.u;
      proposed.theta = chains()[k].state.theta;
    }
    candidate.log_proposal = adaptation_.proposal.log_density(candidate.u);
    adaptation_.sites.at(candidate.u, proposed.theta, candidate.sites);
    load(k, candidate, proposed);
  }
  find_means(candidates(), work_.factor());
  if (schedule_.steps > 0) find_fields(candidates());  // otherwise L = t, and the field is drawn afresh
}

void BlockKernel::jump_between_groupings() {
  const GroupingJumps& jumps = jumps_.value();
  for (Index k = 0; k < size(); ++k) jumps.draw(chains()[k].random, lanes_[k].candidate.u, lanes_[k].candidate_state);
  evaluate_candidates();
  for (Index k = 0; k < size(); ++k) {
    Lane& lane = lanes_[k];
    const double log_ratio = lane.candidate.log_density() + jumps.log_weight(lane.candidate.u, lane.candidate_state) -
                             lane.point.log_density() - jumps.log_weight(lane.point.u, chains()[k].state);
    lane.factored = chains()[k].accepts(Move::modes, log_ratio);
    if (lane.factored) accept_candidate(k);
  }
}

void BlockKernel::move_hyperparameters() {
  std::array<Move, core::wide> moves{};
  for (Index k = 0; k < size(); ++k) {
    const State& state = chains()[k].state;
    State& proposed = lanes_[k].candidate_state;
    moves[k] = propose_hyperparameters(k);
    proposed.theta = adaptation_.coordinates.theta(lanes_[k].candidate.u);
    if (problem_.clusters) proposed.theta[problem_.clusters->delta] = state.theta[problem_.clusters->delta];
    proposed.levels = state.levels;
    proposed.labels = state.labels;
  }
  evaluate_candidates();
  for (Index k = 0; k < size(); ++k) {
    Lane& lane = lanes_[k];
    double log_ratio = lane.candidate.log_density() - lane.point.log_density();
    if (moves[k] == Move::hyperparameters) {
      log_ratio += lane.point.log_proposal - lane.candidate.log_proposal;
      if (quantities_ != nullptr) {
        lane.proposals.push_back({chains()[k].state.theta, lane.candidate_state.theta, chance_of(log_ratio)});
      }
    }
    lane.factored = chains()[k].accepts(moves[k], log_ratio);
    if (lane.factored) accept_candidate(k);
  }
}

// A random walk on one level with z held, so that the field makes way for it. log Z is quadratic in the level, and its
// curvature sets the step.
void BlockKernel::move_level(Index group) {
  const core::Clusters& clusters = problem_.clusters.value();
  const auto weight = [&](Index k, Index site) {
    return chains()[k].state.labels[clusters.area_of_site[site]] == group ? lanes_[k].point.sites.precision[site] : 0;
  };
  for (Index k = 0; k < size(); ++k) {
    for (Index i = 0; i < count(centre_); ++i) slope_[i] = weight(k, i);
    work_.sites.put(k, slope_);
  }
  work_.gather();
  work_.solve();
  for (Index k = 0; k < size(); ++k) {
    Lane& lane = lanes_[k];
    work_.sites.get(k, value_);
    double curvature = 1 / square(clusters.level_sd);
    for (Index i = 0; i < count(centre_); ++i) curvature += weight(k, i) * (1 - value_[i]);
    lane.candidate = lane.point;
    lane.candidate_state = chains()[k].state;
    lane.candidate_state.levels[group] += 2.4 * chains()[k].random.normal() / std::sqrt(curvature);
  }
  find_means(candidates(), 0);
  find_fields(candidates());
  for (Index k = 0; k < size(); ++k) {
    const double log_ratio = lanes_[k].candidate.log_density() - lanes_[k].point.log_density();
    if (chains()[k].accepts(Move::levels, log_ratio)) accept_candidate(k);
  }
}

// Finds the z of a field that was set from outside. Since BBᵀP is the identity on the subspace, adding BᵀPΔ to z adds
// Δ to x, and leaves alone the part of z that x does not depend on.
void BlockKernel::adopt_fields() {
  if (!precision_) precision_.emplace(problem_);
  std::vector<Vector> gaps;
  for (const Chain& chain : chains()) gaps.push_back(chain.state.x);
  find_means(current(), 0);
  find_fields(current());
  Vector pull(problem_.latent_size());
  for (Index k = 0; k < size(); ++k) {
    const State& state = chains()[k].state;
    for (Index j = 0; j < count(pull); ++j) gaps[k][j] -= state.x[j];
    for (Index i = 0; i < count(centre_); ++i) {
      slope_[i] = lanes_[k].point.sites.precision[i] * problem_.design.row_times(i, gaps[k]);
    }
    work_.sites.put(k, slope_);
  }
  work_.gather();
  for (Index k = 0; k < size(); ++k) {
    precision_->set(chains()[k].state.theta);
    core::multiply(precision_->matrix(), gaps[k], pull);
    work_.latent.add(k, pull);
  }
  work_.colour_transposed();
  for (Index k = 0; k < size(); ++k) work_.noise.get_sum(k, lanes_[k].z, lanes_[k].z);
  find_fields(current());
}

}  // namespace lapwing::mcmc
