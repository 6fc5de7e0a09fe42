#pragma once

#include "core/problem.hpp"
#include "lapwing/marginal.hpp"
#include "lapwing/monitor.hpp"

namespace lapwing::grid {

/// As LinearFunctions, for so many that their carry could not be held at once, and that their innovations outnumber the
/// rest of x.
struct ManyFunctions {
  core::SparseMatrix map;
  /// Each carried value is a row of weights on the fitted x, plus a multiple of its row of `innovations`. This gives
  /// those weights and multiples for some of the values, in increasing order.
  std::function<std::pair<core::SparseMatrix, core::Vector>(core::Theta, std::span<const core::Index>)> carry;
  core::SparseMatrix innovations;
  /// The blocks from this up to that of the coefficients are the innovations: no site enters them.
  core::Index first_innovations = 0;
};

struct ManyMarginals {
  std::vector<Marginal> marginals;
  double error = 0;  ///< Due to leaving out points of the grid, in probit units.
};

/// Their marginals, as linear_marginals() finds them. If all the points of the grid would take more than about
/// `seconds`, it mixes over fewer, as many as the `tolerance` needs.
ManyMarginals many_marginals(const core::Problem& problem, const Table& grid, const ManyFunctions& functions,
                             double seconds, double tolerance, int threads, const Monitor& monitor);

}  // namespace lapwing::grid
