#pragma once

#include <memory>

#include "model/priors/density.hpp"

namespace lapwing::model {

/// What a prior is put on.
struct PriorTarget {
  std::string name;  ///< As it was given: "bym.iid.precision".
  /// The named quantity is the hyperparameter to this power: 1, or for an sd 2 (its variance) or -2 (its precision).
  int power = 1;
  bool is_sd = false;
  double low = 0;  ///< The hyperparameter's own range.
  double high = infinity;
};

/// The prior of a hyperparameter. A distribution without bounds is truncated to the range, so `flat` on a bounded one
/// is uniform. `pc` and `shrinkage` mean the same on any of an sd's three names. Throws InputError for bad arguments,
/// and for a bounded distribution that leaves the range.
std::shared_ptr<const Prior> make_prior(const PriorCall& call, const PriorTarget& target);

}  // namespace lapwing::model
