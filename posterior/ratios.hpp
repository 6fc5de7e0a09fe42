#pragma once

#include "core/inference.hpp"
#include "core/problem.hpp"
#include "lapwing/options.hpp"

namespace lapwing::posterior {

/// With a log or logit link, adds the table "ratios": the summaries of exp() of each coefficient, which are the first
/// parameters, and of each effect.
void add_ratios(core::Fitted& fit, core::Index coefficients, const SummaryOptions& options, int threads);

}  // namespace lapwing::posterior
