#pragma once

#include "lapwing/posterior.hpp"

namespace lapwing::posterior {

/// Hashes of what the model reads: an object with `data` and, if a term uses it, `graph`. Other columns do not count.
Value fingerprint_of(const Model& model);

/// Throws InputError unless the posterior is a fit of this model, with these priors, to these data.
void require_fit_of(const Model& model, const Posterior& posterior);

}  // namespace lapwing::posterior
