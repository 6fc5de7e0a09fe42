#pragma once

#include "classical/names.hpp"
#include "classical/tuning.hpp"
#include "core/inference.hpp"
#include "core/problem.hpp"
#include "lapwing/options.hpp"

namespace lapwing::classical {

/// Clayton-Kaldor or Yasui-Lele, as `options.method` says. In each marginal the mean and median are the estimate, the
/// sd is its bootstrap standard error, and the quantiles are those of a normal distribution on the link's scale.
/// Throws InputError for any model but Poisson car().
Inference fit_classical(const Problem& problem, const FitOptions& options, const Tuning& tuning = {});

}  // namespace lapwing::classical
