#pragma once

#include <span>
#include <vector>

#include "lapwing/posterior.hpp"

namespace lapwing {

struct MergeOptions {
  std::vector<double> weights;  ///< One for each fit, in any unit. If there are none, they are equal.
  /// Takes the weights under which the fits together best predict each response without it. The responses must be the
  /// same in all.
  bool stacking = false;
  int threads = 0;  ///< 0 uses every core. Results do not depend on it.
};

/// The mixture of fits to the same rows, for multiple imputation or model averaging. It holds what they all have, and
/// notes what it leaves out. Throws InputError if their rows or scales differ.
Posterior merge(std::span<const Posterior> fits, const MergeOptions& options = {});

}  // namespace lapwing
