#include "mcmc/gibbs/taylor.hpp"

#include <algorithm>
#include <numeric>

namespace lapwing::mcmc {
namespace {

constexpr int newton_step_count = 2;
/// Where the likelihood is not concave, the expansion keeps this much curvature, so that it is still a Gaussian.
constexpr double least_curvature = 1e-2;

Vector entries_of(const Part& part, const PriorPrecision& precision) {
  Vector entries;
  part.find_precision(precision, entries);
  return entries;
}

}  // namespace

TaylorMove::TaylorMove(const Part& part, const PriorPrecision& any_precision, Index chains, int lanes)
    : part_(part),
      odds_(chains),
      none_{Vector(part.directions().rows()), Vector(part.sites().size())},
      work_(part.plan(), entries_of(part, any_precision), lanes),
      point_(none_.sites),
      value_(none_.sites),
      slope_(none_.sites),
      gap_(none_.latent),
      noise_(part.plan().noise_size()) {
  lanes_.assign(chains, {{}, {}, none_.latent, none_.sites, none_.sites, none_, none_});
}

std::span<const TaylorMove::Odds> TaylorMove::propose(std::span<Chain> chains,
                                                      std::span<const PriorPrecision> precisions) {
  for (Index k = 0; k < count(lanes_); ++k) begin(k, chains[k].state, precisions[k]);
  core::LaneSet failed = newton_steps();
  for (Index k = 0; k < count(lanes_); ++k) {
    chains[k].random.normals(noise_);
    work_.noise.put(k, noise_);
  }
  work_.colour();
  for (Index k = 0; k < count(lanes_); ++k) {
    Lane& lane = lanes_[k];
    Step& step = lane.proposal;
    work_.latent.get_sum(k, lane.mean.latent, step.latent);
    work_.sites.get_sum(k, lane.mean.sites, step.sites);
    odds_[k] = {};
    if (part_.sites().empty()) continue;
    odds_[k].log_target_ratio = std::inner_product(step.latent.begin(), step.latent.end(), lane.gradient.begin(), 0.0) -
                                0.5 * part_.energy(lane.entries, step.latent) + log_likelihood(lane, step.sites) -
                                log_likelihood(lane, none_.sites);
    odds_[k].log_proposal_ratio = -log_proposal_density(k, step);
    lane.mean = step;
  }
  if (!part_.sites().empty()) {
    failed |= newton_steps();
    for (Index k = 0; k < count(lanes_); ++k) odds_[k].log_proposal_ratio += log_proposal_density(k, none_);
  }
  for (Index k = 0; k < count(lanes_); ++k) {
    if (contains(failed, k)) odds_[k] = {-infinity, 0};
  }
  return odds_;
}

void TaylorMove::apply(Index k, State& state) const {
  const Step& step = lanes_[k].proposal;
  const core::SparseMatrix& directions = part_.directions();
  for (Index a = 0; a < directions.rows(); ++a) {
    for (Index e = directions.start[a]; e < directions.start[a + 1]; ++e) {
      state.x[directions.column[e]] += directions.value[e] * step.latent[a];
    }
  }
  for (Index i = 0; i < count(step.sites); ++i) state.predictor[part_.sites()[i]] += step.sites[i];
}

void TaylorMove::begin(Index k, const State& state, const PriorPrecision& precision) {
  Lane& lane = lanes_[k];
  lane.theta = state.theta;
  lane.mean = none_;
  part_.find_precision(precision, lane.entries);
  work_.system.set_prior(k, lane.entries);
  const core::SparseMatrix& directions = part_.directions();
  for (Index a = 0; a < directions.rows(); ++a) {
    lane.gradient[a] = 0;
    for (Index e = directions.start[a]; e < directions.start[a + 1]; ++e) {
      lane.gradient[a] += directions.value[e] * precision.gradient(directions.column[e], state.x);
    }
  }
  for (Index i = 0; i < count(lane.predictor); ++i) lane.predictor[i] = state.predictor[part_.sites()[i]];
}

// Moves each lane's `mean` on by Newton's method, and leaves the system with the last expansion's precision.
core::LaneSet TaylorMove::newton_steps() {
  const core::Likelihood& likelihood = part_.problem().likelihood;
  const bool concave = likelihood.is_log_concave();
  core::LaneSet failed = 0;
  for (int step = 0; step < (part_.sites().empty() ? 1 : newton_step_count); ++step) {
    for (Index k = 0; k < count(lanes_); ++k) {
      Lane& lane = lanes_[k];
      for (Index i = 0; i < count(point_); ++i) point_[i] = lane.predictor[i] + lane.mean.sites[i];
      likelihood.derivatives(0, point_, lane.theta, value_, slope_, lane.weights);
      for (Index i = 0; i < count(point_); ++i) {
        lane.weights[i] = std::max(lane.weights[i], concave ? std::numeric_limits<double>::min() : least_curvature);
        slope_[i] += lane.weights[i] * lane.mean.sites[i];
      }
      work_.weights.put(k, lane.weights);
      work_.sites.put(k, slope_);
    }
    failed |= work_.factor();
    work_.gather();
    for (Index k = 0; k < count(lanes_); ++k) work_.latent.add(k, lanes_[k].gradient);
    work_.solve();
    for (Index k = 0; k < count(lanes_); ++k) {
      work_.latent.get(k, lanes_[k].mean.latent);
      work_.sites.get(k, lanes_[k].mean.sites);
    }
  }
  return failed;
}

double TaylorMove::log_likelihood(const Lane& lane, View change) {
  for (Index i = 0; i < count(point_); ++i) point_[i] = lane.predictor[i] + change[i];
  part_.problem().likelihood.log_kernel(0, point_, lane.theta, value_);
  return std::reduce(value_.begin(), value_.end());
}

double TaylorMove::log_proposal_density(Index k, const Step& step) {
  const Lane& lane = lanes_[k];
  for (Index a = 0; a < count(gap_); ++a) gap_[a] = step.latent[a] - lane.mean.latent[a];
  double energy = part_.energy(lane.entries, gap_);
  for (Index i = 0; i < count(point_); ++i) energy += lane.weights[i] * square(step.sites[i] - lane.mean.sites[i]);
  return 0.5 * (work_.system.log_determinant(k) - energy);
}

TaylorKernel::TaylorKernel(const core::Problem& problem, const Adaptation& adaptation, const Parts& parts,
                           std::vector<Chain> chains)
    : CentredKernel(problem, adaptation, std::move(chains)), parts_(parts) {
  moves_.reserve(parts.size());
  for (const auto& part : parts) moves_.emplace_back(*part, precisions()[0], size(), adaptation.lanes());
}

void TaylorKernel::update_fields(bool /*warming*/) {
  for (Index part = 0; part < count(moves_); ++part) {
    const auto odds = moves_[part].propose(chains(), precisions());
    const Move move = parts_[part]->sites().empty() ? Move::gibbs : Move::field;
    for (Index k = 0; k < size(); ++k) {
      Chain& chain = chains()[k];
      if (chain.accepts(move, odds[k].log_target_ratio + odds[k].log_proposal_ratio))
        moves_[part].apply(k, chain.state);
    }
  }
}

}  // namespace lapwing::mcmc
