#pragma once

#include <deque>
#include <functional>
#include <optional>

#include "grid/surface.hpp"
#include "grid/tuning.hpp"
#include "laplace/approximator.hpp"
#include "laplace/gradient.hpp"
#include "laplace/readout.hpp"
#include "lapwing/options.hpp"

namespace lapwing::grid {

/// What is remembered of the latent field at one θ. There is one for each of tens or hundreds of points, so they are
/// most of a large fit's memory, and are held in single precision.
struct Conditional {
  struct Site {
    float mean;  // less the output's origin
    float precision;
    float pull;  // the slope of the log stand-in at the mean
  };
  struct Output {
    float mean;  // less the output's origin
    float sd;
    std::int16_t skewness;  // in units of `shape_unit`
    std::int16_t kurtosis;
  };
  static constexpr double shape_unit = 1.0 / 8192;

  Vector theta;
  Index twin = -1;  ///< The kept point that stands in for this one, if any: see Evidence::share_records().
  bool converged = false;
  std::vector<Site> sites;  ///< The observed ones; empty if the approximation failed.
  // These are empty unless the probe was kept:
  std::vector<Output> outputs;
  std::vector<float> cavity_shares;  ///< For each observed site, the part of its precision that is not its own.
  std::vector<float> log_ratios;     ///< Tilted::log_ratio, less the site's origin.
};

/// The log evidence of a problem, by the Gaussian approximation of its latent field, with a record of every point.
class Evidence final : public Surface {
 public:
  /// Throws ComputationError if `points` records would not fit in memory.
  Evidence(const core::Problem& problem, Correction correction, int threads, int points, const Tuning& tuning = {});

  /// From now on, a probe whose θ is close to a kept one's is not kept, and has that one as its twin.
  void share_records() { shares_records_ = true; }

  std::vector<Evaluation> evaluate(std::span<const Probe> probes) override;
  int lanes() const override { return lanes_; }
  double cost() const override;
  double capacity() const override;

  const core::Problem& problem() const { return plan_.problem(); }
  const Tuning& tuning() const { return tuning_; }
  const core::SystemPlan& plan() const { return plan_; }
  const laplace::Readout& readout() const { return readout_; }
  bool has_skew() const { return has_skew_; }
  Index points() const { return core::count(conditionals_); }
  /// Factorisations so far, counting each lane's.
  Index sweeps() const { return sweeps_; }

  const Conditional& at(Index id) const { return conditionals_[id]; }
  laplace::Shape shape(const Conditional& point, Index output) const {
    const Conditional::Output& stored = point.outputs[output];
    return {origins_[output] + stored.mean, stored.sd, stored.skewness * Conditional::shape_unit,
            stored.kurtosis * Conditional::shape_unit};
  }
  double origin(Index output) const { return origins_[output]; }
  double ratio_origin(Index site) const { return ratio_origins_[site]; }

  using Revisit = std::function<void(Index first, laplace::Approximator&, std::span<const laplace::Approximation>)>;
  /// Solves earlier points again, a batch at a time and in parallel. `first` counts within `ids`.
  void revisit(std::span<const Index> ids, const Revisit& visit);
  /// Frees the factors, when no more points will be asked for or revisited.
  void release_workers() { workers_.clear(); }

 private:
  struct Worker {
    Worker(const core::SystemPlan& plan, int lanes, Correction correction, const laplace::Tuning& tuning);

    laplace::Approximator approximator;
    std::vector<laplace::Approximation> batch;
    laplace::Readout::Reading reading;
  };

  Worker& worker(int index);
  Index twin_of(core::Theta theta) const;
  void blend(std::span<const std::pair<Index, double>> parts, laplace::Sites& sites) const;
  /// Returns the number of sweeps.
  Index evaluate_batch(Worker& worker, std::span<const Probe> probes, std::span<Evaluation> evaluations);
  void add_witnesses(std::span<Evaluation> evaluations);
  void set_origins(const Worker& worker, int lane);
  void record(const Worker& worker, int lane, bool keep, Evaluation& evaluation);

  Tuning tuning_;
  core::SystemPlan plan_;
  Correction correction_;
  bool has_skew_;
  int lanes_;
  int threads_;
  laplace::Readout readout_;
  std::optional<laplace::EvidenceGradient> gradient_;
  std::vector<std::unique_ptr<Worker>> workers_;
  std::deque<Conditional> conditionals_;
  // Values at the first point. Taking them off keeps single precision enough, however far the data lie from zero.
  Vector origins_;
  Vector ratio_origins_;
  std::optional<std::vector<Index>> witnesses_;  // outputs, chosen at the first kept points
  Index sweeps_ = 0;
  bool shares_records_ = false;
  std::vector<Index> kept_;
};

}  // namespace lapwing::grid
