#pragma once

#include <algorithm>

#include "grid/sketch/sketch.hpp"

namespace lapwing::grid {

/// The evidence with the likelihood's stand-ins held as they are at one θ. The exact evidence is stationary in them,
/// so this errs only to second order. A probe is one factorisation, and never looks at a response.
class HeldSketch final : public Sketch {
 public:
  HeldSketch(const core::SystemPlan& plan, const laplace::Sites& sites, int threads, const Tuning& tuning);

  int lanes() const override { return lanes_; }
  double cost() const override { return held_probe_seconds(plan_); }
  static double held_probe_seconds(const core::SystemPlan& plan);
  bool drops_couplings() const override { return !matched_.empty(); }
  void release_workers() override { std::fill(workers_.begin(), workers_.end(), nullptr); }

  /// For a problem that only resembles the exact one: adds a bounded function that gives it the exact evidence's slopes
  /// at one θ.
  void match(const Probe& probe, const Evaluation& exact);

 private:
  struct Worker {
    core::System system;
    Vector solution, mean;
  };
  void solve(std::span<const Probe> probes, std::span<Evaluation> evaluations, std::span<Point> points) override;
  void solve_batch(Worker& worker, std::span<const Probe> probes, std::span<Evaluation> evaluations,
                   std::span<Point> points) const;
  /// Rises from −1 to 1 as hyperparameter k passes its value at the matched θ.
  double ramp(Index k, core::Theta theta) const;
  double tilt(core::Theta theta) const;

  core::SystemPlan plan_;
  core::SystemPlan::Held held_;
  Vector right_side_;
  laplace::EvidenceGradient gradient_;
  int lanes_, threads_;
  std::vector<std::unique_ptr<Worker>> workers_;
  Vector matched_, tilts_;
};

}  // namespace lapwing::grid
