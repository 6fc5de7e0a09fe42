#pragma once

#include "core/inference.hpp"
#include "lapwing/posterior.hpp"

namespace lapwing::posterior {

/// Turns what the engine of `options.method` found in `engine_seconds` into tables, a record and a summary.
Posterior assemble(const Model& model, core::Inference inference, const FitOptions& options, double engine_seconds);

}  // namespace lapwing::posterior
