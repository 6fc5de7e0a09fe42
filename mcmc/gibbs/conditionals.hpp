#pragma once

#include "core/coordinates.hpp"
#include "mcmc/kernel.hpp"

namespace lapwing::mcmc {

/// Updates each free hyperparameter given the field and the others: a precision with a conjugate prior from its gamma
/// conditional, and any other by a slice step. The clusters' penalty is left to ClusterMoves.
class Conditionals {
 public:
  explicit Conditionals(const core::Problem& problem);

  void update(Chain& chain);

 private:
  /// (x − m)ᵀQ(θ)(x − m) over one block.
  double energy(const core::Block& block, Theta theta, View x);
  bool is_conjugate(Index k) const;
  double draw_conjugate(Index k, Chain& chain);
  double draw_by_slice(Index axis, Chain& chain);

  const core::Problem* problem_;
  core::Coordinates coordinates_;
  std::vector<std::vector<const core::Block*>> users_;  // the blocks that depend on each hyperparameter
  Vector values_, centred_, log_likelihood_;
};

}  // namespace lapwing::mcmc
