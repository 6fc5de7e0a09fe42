#pragma once

#include "core/problem.hpp"
#include "lapwing/options.hpp"

namespace lapwing::posterior {

/// Why only a sampler can fit this model, or nothing.
std::string_view reason_to_sample(const core::Problem& problem);

/// Throws InputError for an option that is out of range, or that differs from its default and has no effect on the
/// method.
void check_options(const FitOptions& options);

/// The same for what depends on the model too.
void check_options(const FitOptions& options, const core::Problem& problem);

}  // namespace lapwing::posterior
