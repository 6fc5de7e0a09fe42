// The block sampler's move of z, with θ held.

#include <algorithm>
#include <numbers>
#include <numeric>

#include "mcmc/block/block.hpp"

namespace lapwing::mcmc {
namespace {

/// A path of this length makes a Gaussian z independent of where it began. A heavier tail needs a little more.
constexpr double quarter_turn = std::numbers::pi / 2;

double half_squared_norm(View v) { return 0.5 * std::transform_reduce(v.begin(), v.end(), v.begin(), 0.0); }

/// The exact flow of the Hamiltonian ½|z|² + ½|momentum|².
void rotate(Span z, Span momentum, double angle) {
  const double cosine = std::cos(angle);
  const double sine = std::sin(angle);
  for (Index i = 0; i < count(z); ++i) {
    const double position = z[i];
    z[i] = cosine * position + sine * momentum[i];
    momentum[i] = cosine * momentum[i] - sine * position;
  }
}

}  // namespace

void BlockKernel::redraw_field() {
  for (Index k = 0; k < size(); ++k) {
    chains()[k].random.normals(lanes_[k].z);
    chains()[k].accepts(Move::field, 0);
  }
  find_fields(current());
}

// Each step is half a rotation, a kick and half a rotation, the better order for a nearly Gaussian target (Casas,
// Sanz-Serna and Shaw 2022). A lane whose path has ended waits for the others.
void BlockKernel::move_field(bool warming) {
  int longest = 0;
  bool drawn_in = false;
  for (Index k = 0; k < size(); ++k) {
    begin_path(k);
    longest = std::max(longest, lanes_[k].steps);
  }
  for (int step = 0; step <= longest; ++step) {
    for (Index k = 0; k < size(); ++k) {
      Lane& lane = lanes_[k];
      if (step > lane.steps) continue;
      rotate(lane.candidate_z, lane.momentum, step == 0 || step == lane.steps ? 0.5 * lane.angle : lane.angle);
      work_.noise.put(k, lane.candidate_z);
    }
    work_.colour();
    for (Index k = 0; k < size(); ++k) {
      if (step != lanes_[k].steps || end_path(k) || !warming) continue;
      // The chain began so far out that no path holds together. During warm-up it may simply be drawn in.
      for (double& each : lanes_[k].z) each *= 0.5;
      drawn_in = true;
    }
    if (step < longest) kick(step);
  }
  if (drawn_in) find_fields(current());
}

void BlockKernel::begin_path(Index k) {
  core::Random& random = chains()[k].random;
  Lane& lane = lanes_[k];
  const int steps = schedule_.steps_at(adaptation_.spread.standardised(lane.point.u), adaptation_.tuning.finest_steps);
  const double jitter =
      random.uniform() < adaptation_.tuning.short_step_share ? 0.5 * random.uniform() : 0.95 + 0.3 * random.uniform();
  lane.steps = std::min(steps, adaptation_.tuning.longest_path);
  lane.angle = quarter_turn / steps * jitter;
  random.normals(lane.momentum);
  lane.candidate_z = lane.z;
  lane.energy = half_squared_norm(lane.z) + half_squared_norm(lane.momentum) - lane.point.log_ratio;
}

// Returns whether the path held together, accepted or not.
bool BlockKernel::end_path(Index k) {
  Chain& chain = chains()[k];
  Lane& lane = lanes_[k];
  State& proposed = lane.candidate_state;
  proposed.theta = chain.state.theta;
  work_.sites.get_sum(k, lane.point.mean_predictor, proposed.predictor);
  const double ratio = log_ratio(lane.point.sites, proposed);
  const double log_odds =
      lane.energy - (half_squared_norm(lane.candidate_z) + half_squared_norm(lane.momentum) - ratio);
  if (!chain.accepts(Move::field, log_odds)) return log_odds > -adaptation_.tuning.divergent_energy;
  std::swap(lane.z, lane.candidate_z);
  std::swap(chain.state.predictor, proposed.predictor);
  work_.latent.get_sum(k, lane.point.mean, chain.state.x);
  lane.point.log_ratio = ratio;
  return true;
}

// Puts in the lane's sites a multiple of the slopes of log(L / t).
void BlockKernel::find_residual_slopes(Index k, View predictor, double factor) {
  const auto& [precision, slope] = lanes_[k].point.sites;
  const Index exact = adaptation_.sites.exact_sites();
  const auto rest = [&](Span all) { return all.subspan(exact, centre_.size() - exact); };
  problem_.likelihood.derivatives(exact, predictor.subspan(exact, centre_.size() - exact), chains()[k].state.theta,
                                  rest(value_), rest(slope_), rest(curvature_));
  std::fill_n(slope_.begin(), exact, 0);
  for (Index i = exact; i < count(centre_); ++i) {
    slope_[i] = factor * (slope_[i] - slope[i] + precision[i] * (predictor[i] - centre_[i]));
  }
  work_.sites.put(k, slope_);
}

// Adds to the momentum the gradient of Σ log(L / t) in z, at the field that was just coloured.
void BlockKernel::kick(int step) {
  for (Index k = 0; k < size(); ++k) {
    Lane& lane = lanes_[k];
    if (step >= lane.steps) continue;
    work_.sites.get_sum(k, lane.point.mean_predictor, lane.candidate_state.predictor);
    find_residual_slopes(k, lane.candidate_state.predictor, lane.angle);
  }
  work_.gather();
  work_.colour_transposed();
  for (Index k = 0; k < size(); ++k) {
    if (step < lanes_[k].steps) work_.noise.get_sum(k, lanes_[k].momentum, lanes_[k].momentum);
  }
}

}  // namespace lapwing::mcmc
