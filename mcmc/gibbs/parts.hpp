#pragma once

#include <memory>
#include <optional>

#include "core/sparse/system.hpp"
#include "mcmc/prior_precision.hpp"

namespace lapwing::mcmc {

/// Directions in which x moves while the rest of it is held: x + DᵀΔ. The steps Δ are the latent vector of a smaller
/// problem, with precision DQDᵀ, and with only the observed sites that they reach.
class Part {
 public:
  /// The first entry of each direction is the element that it stands for, with weight 1; those increase. Any further
  /// entries must be free of constraints, and those of the problem must stay independent on these elements.
  Part(const core::Problem& whole, core::SparseMatrix directions);
  Part(const Part&) = delete;
  Part& operator=(const Part&) = delete;

  /// The smaller problem takes the entries of its precision in place of θ; these are they.
  void find_precision(const PriorPrecision& whole, Vector& entries) const;
  /// ΔᵀDQDᵀΔ, from those entries.
  double energy(View entries, View step) const;

  const core::SparseMatrix& directions() const { return directions_; }
  /// The whole problem's number for each site of this one.
  const std::vector<Index>& sites() const { return sites_; }
  const core::Problem& problem() const { return problem_; }
  const core::SystemPlan& plan() const { return plan_.value(); }

 private:
  void add_block(const core::Problem& whole, const core::SparseMatrix& precision, Index first, Index last);
  void add_sites(const core::Problem& whole);

  core::SparseMatrix directions_;
  core::SparseMatrix movers_;  // its transpose
  core::SparseMatrix sums_;    // the entries of DQDᵀ, as combinations of those of Q
  std::vector<Index> sites_;
  core::Problem problem_;
  std::optional<core::SystemPlan> plan_;
};

using Parts = std::vector<std::unique_ptr<const Part>>;

/// All of x as one part; or the field in `blocks` parts of near elements, and then the coefficients. Under constraints
/// the parts overlap, so that their sums can change.
Parts split_field(const core::Problem& problem, Index blocks);

/// For BYM: the spatial effects with their totals held, which no response sees; then all but the spatial effects.
/// Throws InputError for any other model.
Parts split_bym(const core::Problem& problem);

}  // namespace lapwing::mcmc
