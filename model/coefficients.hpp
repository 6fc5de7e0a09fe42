#pragma once

#include "model/priors/prior_book.hpp"

namespace lapwing::model {

/// Completes the problem's design, and appends the block of coefficients with their priors and curves. The rows of
/// `design` and `loadings` are sites.
///
/// Inside, covariate j is (x_j − centre_j) / scale_j, so β_j = z_j / scale_j and the intercept is z_0 − Σ centre_j β_j.
/// The priors are on β, and are restated exactly for z.
void add_coefficients(const Design& design, const SparseMatrix& loadings, PriorBook& priors, Problem& problem);

}  // namespace lapwing::model
