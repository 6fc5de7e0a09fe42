#pragma once

#include "core/types.hpp"

namespace lapwing::core {

/// The sizes at which the sparse algebra changes its method. They affect its speed, and its results only by rounding.
struct SparseTuning {
  /// From about here, blocked kernels on one matrix keep up with panels on `wide` of them, in a quarter of the memory.
  double most_flops_for_lanes = 4e7;
  /// Nested dissection costs time in proportion to the pattern's entries, and saves about a third of each
  /// factorisation. Beyond this many operations for each entry, the hundred or so factorisations of a fit repay it.
  double dissection_flops_per_entry = 600;
  /// Multipliers that wait until the end fill a dense block. Where there are more than so many, each constraint of at
  /// most `short_constraint` elements is eliminated early instead.
  Index few_constraints = 8;
  Index short_constraint = 64;
  /// Whether CHOLMOD does the elimination, one lane at a time. It is slower at every size that has been measured.
  bool cholmod = false;
};

}  // namespace lapwing::core
