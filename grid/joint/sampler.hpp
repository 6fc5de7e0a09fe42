#pragma once

#include <functional>

#include "core/problem.hpp"
#include "core/random.hpp"
#include "lapwing/monitor.hpp"

namespace lapwing::grid {

/// One point of the joint posterior.
struct JointDraw {
  core::Index number = 0;
  core::Theta theta;
  core::View x;
  core::Random& random;  ///< This draw's own stream, to go on with.
};

struct JointSettings {
  core::Index draws = 0;
  std::uint64_t seed = 1;
  int threads = 0;
  Monitor monitor;
  /// Draws θ from the points of the grid itself. That is much cheaper, and serves whatever reads only the field.
  bool on_grid = false;
};

/// Draws side by side, one to a lane.
struct DrawBatch {
  int lanes = 1;
  std::span<const core::Theta> thetas;  ///< For each lane that holds a draw. Those come first.
  core::View x;                         ///< Interleaved.
  std::span<core::Random> random;       ///< Each draw's own stream, to go on with.
  std::span<const core::Index> numbers;
};

/// Draws θ by importance resampling from kernels on the `grid` of a nested fit, and x from the skewed approximation at
/// that θ.
class JointSampler {
 public:
  static constexpr core::Index streams = 16;
  /// Makes an observer for a run of batches. Runs of one `stream`, which is below `streams`, come in a fixed order and
  /// never at once.
  using Observers = std::function<std::function<void(const DrawBatch&)>(core::Index stream)>;

  /// It prepares for `settings.draws` draws. The problem must outlive it.
  JointSampler(const core::Problem& problem, const Table& grid, const JointSettings& settings);
  ~JointSampler();

  /// Each call takes new draws.
  void draw(core::Index draws, const Observers& observers);
  /// The effective number of values of θ, as a share of those that were tried.
  double efficiency() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// Gives `observe` each draw once, in no order and from several threads. Returns JointSampler::efficiency().
double draw_jointly(const core::Problem& problem, const Table& grid, const JointSettings& settings,
                    const std::function<void(const JointDraw&)>& observe);

}  // namespace lapwing::grid
