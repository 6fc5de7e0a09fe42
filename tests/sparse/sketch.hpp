#pragma once

#include "core/problem.hpp"

namespace lapwing::testing {

using core::Index;
using Entries = std::vector<core::Entry>;
using Indices = std::vector<Index>;

/// Builds a problem block by block. θ has one element, which multiplies the precision of every block of the field.
struct Sketch {
  core::Problem problem;
  Entries design;
  Index size = 0;
  Index sites = 0;
  Index observed = 0;
  double weight = 1;  ///< Of a typical observed site.

  /// Each list in `sums` is constrained to sum to zero. Returns the block's start.
  Index add(Index length, Entries entries, const std::vector<Indices>& sums = {}, Indices pins = {},
            bool scaled = true);
  /// Site i takes level (i / run) mod `levels` of the block at `start`.
  void load(Index start, Index levels, Index run = 1, double loading = 1);
  /// Ends the problem with a flat intercept, if there are coefficients, and covariates with some zeros.
  core::Problem& finish(Index coefficients, const std::vector<Indices>& sums = {});
};

Indices run_of(Index first, Index length, Index step = 1);
Entries diagonal(Index size, double value);

/// On a lattice; not yet finished.
Sketch bym(Index rows, Index columns, Index observed);
/// The interactions of Knorr-Held (2000) on a lattice, with both main effects.
Sketch space_time(Index rows, Index columns, int type);

}  // namespace lapwing::testing
