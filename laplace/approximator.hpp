#pragma once

#include <memory>

#include "core/sparse/system.hpp"
#include "laplace/sites.hpp"
#include "lapwing/options.hpp"

namespace lapwing::laplace {

/// The Gaussian approximation of the latent field at one θ.
struct Approximation {
  // Given:
  Vector theta;
  double tolerance = 1e-4;  ///< The error that may be left in the log evidence.
  /// Where to start, or empty to start cold. On return, the sites that made the Gaussian below.
  Sites sites;

  // Found:
  double log_evidence = -core::infinity;  ///< log p(y | θ); -∞ if the approximation broke down.
  bool converged = false;
  int sweeps = 0;
  Vector mean;        ///< Of x.
  Moments predictor;  ///< At every site.
  Sites next;         ///< The sites after one more update: the better start for a neighbouring θ.
  Tilted tilted;      ///< At the observed sites; empty without expectation propagation.

  bool failed() const { return log_evidence == -core::infinity; }
};

/// Approximates the latent field at up to lanes() values of θ at once. One Approximator serves one thread.
class Approximator {
 public:
  Approximator(const core::SystemPlan& plan, int lanes, Correction correction);
  Approximator(Approximator&& other) noexcept;
  ~Approximator();

  int lanes() const;
  /// Approximation k is found in lane k, and does not depend on the others.
  void run(std::span<Approximation> batch);
  /// After run(), it holds each lane's Gaussian, factored and inverted.
  core::System& system();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace lapwing::laplace
