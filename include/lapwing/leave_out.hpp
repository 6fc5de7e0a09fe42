#pragma once

#include <string>

#include "lapwing/posterior.hpp"

namespace lapwing {

struct LeaveOutOptions {
  /// The column of the data whose values name the groups. If it is empty, each area is predicted without itself and
  /// its neighbours.
  std::string by;
  int threads = 0;  ///< 0 uses every core. Results do not depend on it.
  Monitor monitor;
};

/// Leave-group-out cross-validation of a nested fit of `model`, without refitting. Returns the fit with the tables
/// "left_out", a row for each row of the data, and "left_out_groups", and with the criterion `lgo`: the sum over rows
/// of the log predictive density given the data outside the row's group. Each row is scored.
/// Throws InputError if `posterior` is not a
/// nested fit of this model.
Posterior with_leave_out(const Model& model, const Posterior& posterior, const LeaveOutOptions& options = {});

}  // namespace lapwing
