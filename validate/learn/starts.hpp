#pragma once

#include "lapwing/learn.hpp"
#include "lapwing/posterior.hpp"

namespace lapwing::validate {

struct StartsStudy {
  Table traces;  ///< The table "starts".
  Table mixing;  ///< The table "mixing".
};

/// Runs single-site chains from different starting values, with no warm-up. It follows the parameters and, for a BYM
/// term, both parts and the sums that the data identify (Eberly and Carlin 2000). `fit` is the model's.
StartsStudy study_starts(const Model& model, const Posterior& fit, const LearnOptions& options);

}  // namespace lapwing::validate
