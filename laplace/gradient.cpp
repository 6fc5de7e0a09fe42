#include "laplace/gradient.hpp"

#include <algorithm>
#include <numeric>

#include "core/problem.hpp"
#include "laplace/interleave.hpp"
#include "laplace/tilt.hpp"

namespace lapwing::laplace {
namespace {

struct Expansion {
  Vector value, slope, curvature;

  Expansion(const core::Likelihood& likelihood, View predictor, Theta theta)
      : value(likelihood.observed), slope(likelihood.observed), curvature(likelihood.observed) {
    likelihood.derivatives(0, predictor.first(likelihood.observed), theta, value, slope, curvature);
  }
};

/// The derivative of −½ log det P in each predictor: −½ its variance times the change in the likelihood's curvature.
Vector determinant_slopes(const core::Likelihood& likelihood, const Approximation& approximation) {
  const double step = 1e-3 * likelihood.bend_length(approximation.theta);
  Vector moved = approximation.predictor.mean;
  for (double& eta : moved) eta += step;
  const Expansion above(likelihood, moved, approximation.theta);
  for (double& eta : moved) eta -= 2 * step;
  Vector slopes = Expansion(likelihood, moved, approximation.theta).curvature;
  for (Index i = 0; i < likelihood.observed; ++i) {
    slopes[i] = approximation.predictor.variance[i] * (slopes[i] - above.curvature[i]) / (4 * step);
  }
  return slopes;
}

/// The part of the log evidence that depends on the family's hyperparameter directly.
double likelihood_part(const core::Problem& problem, const Approximation& approximation, Theta theta, bool propagates,
                       View drift) {
  const core::Likelihood& likelihood = problem.likelihood;
  double sum = likelihood.log_constant(theta);
  if (propagates) {
    Tilted tilted = approximation.tilted;
    Sites next = approximation.next;
    Vector push(problem.sites());
    return sum + tilt(likelihood, theta, approximation.next, approximation.predictor, 0, tilted, next, push).log_ratio;
  }
  const Expansion at(likelihood, approximation.predictor.mean, theta);
  for (Index i = 0; i < likelihood.observed; ++i) {
    sum += at.value[i] - 0.5 * approximation.predictor.variance[i] * at.curvature[i] +
           (drift.empty() ? 0 : problem.design.row_times(i, drift) * at.slope[i]);
  }
  return sum;
}

/// For each lane, the drift Σ Aᵀ (determinant slopes). The evidence gains its product with any force on the mode.
Vector drifts(const core::Problem& problem, Approximator& approximator, std::span<const Approximation> batch) {
  if (approximator.propagates() || problem.likelihood.is_quadratic()) return {};
  const int lanes = approximator.lanes();
  Vector drift(static_cast<std::size_t>(problem.latent_size()) * lanes);
  Vector slopes(static_cast<std::size_t>(problem.sites()) * lanes);
  for (int lane = 0; lane < core::count(batch); ++lane) {
    if (!batch[lane].failed()) put_lane(determinant_slopes(problem.likelihood, batch[lane]), lane, lanes, slopes);
  }
  core::multiply_transposed(problem.design, slopes, drift, lanes);
  approximator.system().solve(drift);
  return drift;
}

}  // namespace

EvidenceGradient::EvidenceGradient(const core::SystemPlan& plan) : problem_(&plan.problem()) {
  for (const core::Block& block : problem_->blocks) {
    std::vector<Index>& slots = slots_.emplace_back();
    if (block.depends_on.empty()) continue;
    slots.reserve(block.pattern.entries());
    for (Index i = 0; i < block.size(); ++i) {
      for (Index e = block.pattern.start[i]; e < block.pattern.start[i + 1]; ++e) {
        slots.push_back(plan.slot(block.start + i, block.start + block.pattern.column[e]));
      }
    }
  }
}

void EvidenceGradient::second_moments(Index block, View mean, View drift, const core::System& system, int lane,
                                      Vector& moments) const {
  const core::SparseMatrix& pattern = problem_->blocks[block].pattern;
  const Index start = problem_->blocks[block].start;
  const double* x = &mean[start];  // a field's prior mean is zero
  const double* covariances = system.covariances().data() + lane;
  const Index* slots = slots_[block].data();
  const std::size_t lanes = system.lanes();
  moments.resize(pattern.entries());
  for (Index i = 0; i < pattern.rows(); ++i) {
    const Index end = pattern.start[i + 1];
    for (Index e = pattern.start[i]; e < end; ++e) {
      const Index j = pattern.column[e];
      const double moved = drift.empty() ? 0 : x[i] * drift[start + j] + drift[start + i] * x[j];
      moments[e] = (e + 1 < end ? 2 : 1) * (covariances[slots[e] * lanes] + x[i] * x[j] + moved);
    }
  }
}

Vector EvidenceGradient::prior_differences(const core::System& system, int lane, View mean, View drift,
                                           std::span<const Difference> wanted) const {
  Vector found(wanted.size());
  Vector moments;
  Vector values;
  for (Index b = 0; b < core::count(problem_->blocks); ++b) {
    const core::Block& block = problem_->blocks[b];
    moments.clear();
    for (Index k = 0; k < core::count(wanted); ++k) {
      const Difference& pair = wanted[k];
      const auto moves = [&](Index h) { return pair.first[h] != pair.second[h]; };
      const auto moving = std::ranges::count_if(block.depends_on, moves);
      if (moving == 0) continue;
      if (moments.empty()) second_moments(b, mean, drift, system, lane, moments);
      values.resize(moments.size());
      const auto form_at = [&](Theta theta) {
        block.precision(theta, values);
        return std::transform_reduce(values.begin(), values.end(), moments.begin(), 0.0);
      };
      const double first = form_at(pair.first);
      const bool is_rescaled = moving == 1 && block.scale >= 0 && moves(block.scale);
      const double second =
          is_rescaled ? first * core::square(pair.first[block.scale] / pair.second[block.scale]) : form_at(pair.second);
      found[k] += block.log_normaliser(pair.second) - block.log_normaliser(pair.first) - 0.5 * (second - first);
    }
  }
  return found;
}

std::vector<Vector> EvidenceGradient::differences(Approximator& approximator, std::span<const Approximation> batch,
                                                  std::span<const std::span<const Difference>> wanted) const {
  const Vector all_drifts = drifts(*problem_, approximator, batch);
  Vector drift(all_drifts.size() / approximator.lanes());
  std::vector<Vector> found(batch.size());
  for (int lane = 0; lane < core::count(batch); ++lane) {
    const Approximation& approximation = batch[lane];
    if (approximation.failed()) {
      found[lane].assign(wanted[lane].size(), core::not_a_number);
      continue;
    }
    take_lane(all_drifts, lane, approximator.lanes(), drift);
    found[lane] = prior_differences(approximator.system(), lane, approximation.mean, drift, wanted[lane]);
    for (Index k = 0; k < core::count(wanted[lane]); ++k) {
      const auto& [from, to] = wanted[lane][k];
      if (std::ranges::equal(problem_->likelihood.parameters_in(from), problem_->likelihood.parameters_in(to)))
        continue;
      found[lane][k] += likelihood_part(*problem_, approximation, to, approximator.propagates(), drift) -
                        likelihood_part(*problem_, approximation, from, approximator.propagates(), drift);
    }
  }
  return found;
}

}  // namespace lapwing::laplace
