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

/// One point of the joint posterior.
struct State {
  Vector theta;
  Vector x;
  Vector predictor;           ///< At every site: without the offset, but with the level of its cluster.
  Vector levels;              ///< Of the clusters, if the model has them.
  std::vector<Index> labels;  ///< The cluster of each area, from 0.
};

/// The kinds of move whose acceptance is counted.
enum class Move { hyperparameters, random_walk, coordinate, field, gibbs, labels, levels, groups };
inline constexpr std::array move_names = {"hyperparameters", "random_walk", "coordinate", "field",
                                          "gibbs",           "labels",      "levels",     "groups"};

struct Acceptance {
  double tried = 0;
  double accepted = 0;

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

struct Chain {
  State state;
  core::Random random;
  Acceptances acceptances{};

  /// The Metropolis-Hastings decision. A ratio that is NaN is refused.
  bool accepts(Move move, double log_ratio) {
    const bool accepted = std::log(random.uniform()) < log_ratio;
    acceptances[move] += {1, accepted ? 1.0 : 0.0};
    return accepted;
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

  std::vector<Chain>& chains() { return chains_; }
  const std::vector<Chain>& chains() const { return chains_; }
  Index size() const { return count(chains_); }

 private:
  std::vector<Chain> chains_;
};

}  // namespace lapwing::mcmc
