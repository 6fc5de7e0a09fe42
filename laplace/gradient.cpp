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
           problem.design.row_times(i, drift) * at.slope[i];
  }
  return sum;
}

/// For each lane, the drift Σ Aᵀ (determinant slopes). The evidence gains its product with any force on the mode.
Vector drifts(const core::Problem& problem, Approximator& approximator, std::span<const Approximation> batch) {
  const int lanes = approximator.lanes();
  Vector drift(static_cast<std::size_t>(problem.latent_size()) * lanes);
  if (approximator.propagates() || problem.likelihood.is_quadratic()) return drift;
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

void EvidenceGradient::second_moments(Index block, const Approximation& approximation, View drift,
                                      const core::System& system, int lane, Vector& moments) const {
  const core::SparseMatrix& pattern = problem_->blocks[block].pattern;
  const View x = View(approximation.mean).subspan(problem_->blocks[block].start);  // a field's prior mean is zero
  const View d = drift.subspan(problem_->blocks[block].start);
  const View covariances = system.covariances();
  const std::size_t lanes = system.lanes();
  moments.resize(pattern.entries());
  for (Index i = 0; i < pattern.rows(); ++i) {
    for (Index e = pattern.start[i]; e < pattern.start[i + 1]; ++e) {
      const Index j = pattern.column[e];
      moments[e] = 2 * (covariances[slots_[block][e] * lanes + lane] + x[i] * (x[j] + d[j]) + d[i] * x[j]);
    }
    moments[pattern.start[i + 1] - 1] /= 2;
  }
}

std::vector<Vector> EvidenceGradient::differences(Approximator& approximator, std::span<const Approximation> batch,
                                                  std::span<const std::span<const Difference>> wanted) const {
  const Vector all_drifts = drifts(*problem_, approximator, batch);
  Vector drift(problem_->latent_size());
  Vector moments;
  Vector values;
  std::vector<Vector> found(batch.size());
  for (int lane = 0; lane < core::count(batch); ++lane) {
    const Approximation& approximation = batch[lane];
    found[lane].assign(wanted[lane].size(), approximation.failed() ? core::not_a_number : 0);
    if (approximation.failed()) continue;
    take_lane(all_drifts, lane, approximator.lanes(), drift);

    for (Index b = 0; b < core::count(problem_->blocks); ++b) {
      const core::Block& block = problem_->blocks[b];
      bool has_moments = false;
      for (Index k = 0; k < core::count(wanted[lane]); ++k) {
        const Difference& pair = wanted[lane][k];
        const auto moves = [&](Index h) { return pair.first[h] != pair.second[h]; };
        if (std::none_of(block.depends_on.begin(), block.depends_on.end(), moves)) continue;
        if (!has_moments) second_moments(b, approximation, drift, approximator.system(), lane, moments);
        has_moments = true;
        values.resize(moments.size());
        const auto form_at = [&](Theta theta) {
          block.precision(theta, values);
          return std::transform_reduce(values.begin(), values.end(), moments.begin(), 0.0);
        };
        const double form = form_at(pair.second) - form_at(pair.first);
        found[lane][k] += block.log_normaliser(pair.second) - block.log_normaliser(pair.first) - 0.5 * form;
      }
    }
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
