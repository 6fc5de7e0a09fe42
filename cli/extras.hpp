#pragma once

#include "cli/command.hpp"
#include "lapwing/posterior.hpp"

namespace lapwing::cli {

/// --joint-draws, --combination, --leave-out and the like: what `fit` can add to a nested fit.
OptionGroup extra_options();

/// Whether joint draws are asked for. --keep-field then belongs to them, and not to a sampler.
bool wants_joint_draws(const Arguments& arguments);

/// Throws InputError for one of those options that cannot apply. Call it before the work.
void check_extras(const Arguments& arguments, Method method);

/// The fit, with whatever those options ask for.
Posterior with_extras(const Arguments& arguments, const Model& model, Posterior posterior, const FitOptions& options);

}  // namespace lapwing::cli
