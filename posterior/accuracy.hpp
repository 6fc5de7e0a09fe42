#pragma once

#include "core/inference.hpp"
#include "core/problem.hpp"
#include "grid/tuning.hpp"
#include "lapwing/options.hpp"

namespace lapwing::posterior {

/// The default method: the nested fit or, where its stated error is beyond the tolerance and the budget allows, exact
/// draws. It sets `diagnostics.error`, and warns if that is still too large.
core::Inference fit_to_accuracy(const core::Problem& problem, const FitOptions& options, const grid::Tuning& tuning);

}  // namespace lapwing::posterior
