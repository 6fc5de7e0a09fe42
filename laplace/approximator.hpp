#pragma once

#include <memory>

#include "core/sparse/system.hpp"
#include "laplace/approximation.hpp"
#include "laplace/tuning.hpp"
#include "lapwing/options.hpp"

namespace lapwing::laplace {

/// Approximates the latent field at up to lanes() values of θ at once. One Approximator serves one thread.
class Approximator {
 public:
  Approximator(const core::SystemPlan& plan, int lanes, Correction correction, const Tuning& tuning = {});
  Approximator(Approximator&& other) noexcept;
  ~Approximator();

  int lanes() const;
  /// Whether it runs expectation propagation. It does not where the Gaussian is exact.
  bool propagates() const;
  /// Approximation k is found in lane k, and does not depend on the others.
  void run(std::span<Approximation> batch);
  /// After run(), it holds each lane's Gaussian, factored and inverted.
  core::System& system();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace lapwing::laplace
