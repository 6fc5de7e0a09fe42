#include "grid/sketch/held.hpp"

#include <algorithm>
#include <cmath>

#include "core/inner.hpp"
#include "core/parallel.hpp"
#include "core/problem.hpp"
#include "core/sparse/layout.hpp"
#include "laplace/field_prior.hpp"
#include "laplace/interleave.hpp"

namespace lapwing::grid {

HeldSketch::HeldSketch(const core::SystemPlan& plan, const laplace::Sites& sites, int threads, const Tuning& tuning)
    : Sketch(plan, sites.precision),
      plan_(plan),
      held_(plan.hold(sites.precision)),
      right_side_(plan.problem().latent_size()),
      gradient_(plan),
      lanes_(tuning.sparse.cholmod ? 1 : plan.analysis().best_lanes(tuning.sketch_sparse)),
      threads_(threads),
      workers_(core::worker_count(threads)) {
  const core::Problem& problem = plan.problem();
  core::multiply_transposed(problem.design, sites.shift, right_side_);
  if (std::ranges::count(problem.prior_mean, 0.0) == problem.latent_size()) return;
  laplace::FieldPrior prior(problem);
  prior.set(problem.starting_theta());
  for (Index j = problem.blocks.back().start; const double shift : prior.coefficient_shift()) right_side_[j++] += shift;
}

double HeldSketch::held_probe_seconds(const core::SystemPlan& plan) {
  const double rows = core::count(plan.layout().leaves);
  return 3 * plan.analysis().flops() * 1e-10 + plan.analysis().slots() * 3e-9 + rows * 2.5e-8 + 1e-5;
}

double HeldSketch::ramp(Index k, core::Theta theta) const {
  const core::Prior& prior = *plan_.problem().hyperparameters[k].prior;
  const auto unbounded = [&](double value) {
    if (!std::isfinite(prior.low())) return value;
    return std::log(value - prior.low()) - (std::isfinite(prior.high()) ? std::log(prior.high() - value) : 0);
  };
  return std::tanh(unbounded(theta[k]) - unbounded(matched_[k]));
}

double HeldSketch::tilt(core::Theta theta) const {
  double sum = 0;
  for (Index k = 0; k < core::count(tilts_); ++k) sum += tilts_[k] == 0 ? 0 : tilts_[k] * ramp(k, theta);
  return sum;
}

void HeldSketch::match(const Probe& probe, const Evaluation& exact) {
  Probe own = probe;
  own.keep = false;
  const Evaluation found = evaluate({&own, 1}).front();
  matched_ = probe.theta;
  tilts_.assign(matched_.size(), 0);
  for (Index j = 0; j < core::count(found.differences); ++j) {
    const auto& [below, above] = probe.differences[j];
    const auto k = static_cast<Index>(std::ranges::mismatch(below, above).in1 - below.begin());
    if (k == core::count(below)) continue;
    const double slope = (exact.differences[j] - found.differences[j]) / (ramp(k, above) - ramp(k, below));
    if (std::isfinite(slope)) tilts_[k] = slope;
  }
}

void HeldSketch::solve(std::span<const Probe> probes, std::span<Evaluation> evaluations, std::span<Point> points) {
  core::parallel_for((core::count(probes) + lanes_ - 1) / lanes_, threads_, [&](Index batch, int thread) {
    if (!workers_[thread]) {
      workers_[thread] = std::make_unique<Worker>(
          Worker{core::System(plan_, lanes_), Vector(right_side_.size() * lanes_), Vector(right_side_.size())});
    }
    const Index first = batch * lanes_;
    const Index size = std::min(lanes_, core::count(probes) - first);
    solve_batch(*workers_[thread], probes.subspan(first, size), evaluations.subspan(first), points.subspan(first));
  });
}

void HeldSketch::solve_batch(Worker& worker, std::span<const Probe> probes, std::span<Evaluation> evaluations,
                             std::span<Point> points) const {
  core::System& system = worker.system;
  const Index used = core::count(probes);
  for (int lane = 0; lane < lanes_; ++lane) system.set_prior(lane, probes[lane < used ? lane : 0].theta);
  const core::LaneSet failed = system.factor(held_);
  laplace::interleave(lanes_, worker.solution, [&](int) { return right_side_.data(); });
  system.solve(worker.solution);
  system.invert();
  for (int lane = 0; lane < used; ++lane) {
    if ((failed >> lane & 1U) != 0) continue;
    const Probe& probe = probes[lane];
    laplace::take_lane(worker.solution, lane, lanes_, worker.mean);
    const double form = std::transform_reduce(right_side_.begin(), right_side_.end(), worker.mean.begin(), 0.0);
    double value = tilt(probe.theta) + (form - system.log_determinant(lane)) / 2;
    for (const core::Block& block : plan_.problem().blocks) {
      if (block.size() > 0) value += block.log_normaliser(probe.theta);
    }
    if (!std::isfinite(value)) continue;
    Evaluation& evaluation = evaluations[lane];
    evaluation.log_evidence = value;
    evaluation.differences = gradient_.prior_differences(system, lane, worker.mean, {}, probe.differences);
    for (Index j = 0; const auto& [below, above] : probe.differences) {
      evaluation.differences[j++] += tilt(above) - tilt(below);
    }
    points[lane].shapes = sentinels().read(system, lane, worker.mean, probe.theta);
  }
}

}  // namespace lapwing::grid
