#pragma once

#include <array>
#include <cmath>
#include <utility>

#include "core/random.hpp"
#include "core/types.hpp"
#include "mcmc/tuning.hpp"

namespace lapwing::mcmc {

using core::count;
using core::Index;
using core::infinity;
using core::Span;
using core::square;
using core::Theta;
using core::Vector;
using core::View;

/// For each linear quantity f = aᵀx, the block sampler's Gaussian at the state's θ, and how the exact density departs
/// from it there.
struct GaussianParts {
  Vector mean;      ///< aᵀμ.
  Vector variance;  ///< aᵀΣa; 0 where it is not known.
  Vector residual;  ///< aᵀΣ times the gradient of the log of the exact density over the Gaussian.
};

/// A proposal of θ, from which the chain would move with this chance.
struct Proposal {
  Vector from, to;
  double chance = 0;
};

/// One point of the joint posterior.
struct State {
  Vector theta;
  Vector x;
  Vector predictor;           ///< At every site: without the offset, but with the level of its cluster.
  Vector levels;              ///< Of the clusters, if the model has them.
  std::vector<Index> labels;  ///< The cluster of each area, from 0.

  // Only after Kernel::expose(), from a sampler that has them:
  GaussianParts gaussian;
  std::vector<Proposal> proposals;  ///< The independence proposals of the last iteration.
};

class Quantities;

/// The kinds of move whose acceptance is counted.
enum class Move { hyperparameters, random_walk, coordinate, field, gibbs, labels, levels, groups, modes };
inline constexpr std::array move_names = {"hyperparameters", "random_walk", "coordinate", "field", "gibbs",
                                          "labels",          "levels",      "groups",     "modes"};

struct Acceptance {
  double tried = 0;
  double accepted = 0;  ///< The sum of their chances, which varies less than the count.

  double rate() const { return accepted / tried; }
  Acceptance& operator+=(const Acceptance& other) {
    tried += other.tried;
    accepted += other.accepted;
    return *this;
  }
};

struct Acceptances {
  std::array<Acceptance, move_names.size()> by_move{};

  Acceptance& operator[](Move move) { return by_move[static_cast<std::size_t>(move)]; }
  Acceptances& operator+=(const Acceptances& other) {
    for (std::size_t move = 0; move < by_move.size(); ++move) by_move[move] += other.by_move[move];
    return *this;
  }
};

/// The chance that Metropolis-Hastings accepts. A ratio that is NaN is refused.
inline double chance_of(double log_ratio) { return log_ratio >= 0 ? 1 : log_ratio < 0 ? std::exp(log_ratio) : 0; }

struct Chain {
  State state;
  core::Random random;
  Acceptances acceptances{};

  bool accepts(Move move, double log_ratio) {
    const double chance = chance_of(log_ratio);
    acceptances[move] += {1, chance};
    return random.uniform() < chance;
  }
};

/// A Markov transition, applied on one thread to a few chains at once. No chain's path depends on the others.
class Kernel {
 public:
  explicit Kernel(std::vector<Chain> chains) : chains_(std::move(chains)) {}
  Kernel(const Kernel&) = delete;
  Kernel& operator=(const Kernel&) = delete;
  virtual ~Kernel() = default;

  /// One iteration of every chain. It leaves the posterior invariant, unless `warming` lets it adapt.
  virtual void step(bool warming) = 0;

  /// Asks that later states carry what lowers the variance of estimates. It does not change the chains' paths.
  virtual void expose(const Quantities& /*quantities*/) {}

  std::vector<Chain>& chains() { return chains_; }
  const std::vector<Chain>& chains() const { return chains_; }
  Index size() const { return count(chains_); }

 private:
  std::vector<Chain> chains_;
};

}  // namespace lapwing::mcmc
