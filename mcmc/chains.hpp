#pragma once

#include <functional>
#include <memory>

#include "core/problem.hpp"
#include "lapwing/options.hpp"
#include "mcmc/kernel.hpp"

namespace lapwing::mcmc {

/// Receives each kept state. Calls for one chain come in order and never overlap; calls for different chains may come
/// at once, from different threads.
using Observer = std::function<void(Index chain, const State& state)>;

/// The chains of one run, which can be advanced again and again. A chain's path depends on the problem, the sampler's
/// options, the seed and its own number: not on the threads, the number of chains, or how the run is cut into rounds.
class Chains {
 public:
  /// Tunes the sampler, starts the chains and warms them up. It ignores McmcOptions::draws and keep_field. Throws
  /// Interrupted if the monitor asks to stop. The problem must outlive it. With a state for each chain in `from`,
  /// they go on from those, and only a sampler that adapts as it runs warms up again.
  Chains(const core::Problem& problem, const FitOptions& options, const Tuning& tuning = {},
         std::span<const State> from = {});
  Chains(Chains&& other) noexcept;
  ~Chains();

  Index size() const;
  /// Takes `draws` more draws from every chain, each `thin` iterations on from the last. Returns how many it took from
  /// each, which is fewer only if the monitor asked to stop. It reports no progress.
  Index advance(Index draws, const Observer& observer);

  /// As Kernel::expose(). The quantities must outlive the chains.
  void expose(const Quantities& quantities);

  /// The sampler, its warm-up and its tuning.
  Value settings() const;
  /// The share of each kind of move that has been accepted since the warm-up.
  Value acceptance() const;

 private:
  struct Workers;
  std::unique_ptr<Workers> workers_;
};

}  // namespace lapwing::mcmc
