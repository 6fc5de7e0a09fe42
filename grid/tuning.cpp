#include "grid/tuning.hpp"

#include <algorithm>
#include <cmath>

namespace lapwing::grid {

Tuning Tuning::for_tolerance(double tolerance) {
  Tuning tuning;
  const double ratio = tolerance / tuning.tolerance;
  tuning.tolerance = tolerance;
  for (double* error : {&tuning.step_error, &tuning.left_out, &tuning.negligible_mass, &tuning.negligible_skew,
                        &tuning.anchor_error, &tuning.mixing_error, &tuning.tabulated_error}) {
    *error *= std::min(ratio, 10.0);
  }
  tuning.profile_drop -= std::log(std::min(ratio, 10.0));
  return tuning;
}

}  // namespace lapwing::grid
