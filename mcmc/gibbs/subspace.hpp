#pragma once

#include "core/problem.hpp"
#include "mcmc/kernel.hpp"

namespace lapwing::mcmc {

/// The subspace in which x meets its constraints, by Gauss-Jordan elimination.
struct Subspace {
  /// One element for each constraint. The others may take any values, and then decide these.
  std::vector<Index> dependent;
  /// A sparse basis: each row moves one other element by 1, and the dependent ones to make up for it. Under a sum to
  /// zero that is a pair of elements.
  core::SparseMatrix directions;
};

Subspace subspace_of(const core::Problem& problem);

}  // namespace lapwing::mcmc
