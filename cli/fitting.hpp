#pragma once

#include "cli/command.hpp"
#include "lapwing/options.hpp"

namespace lapwing::cli {

inline constexpr Operands formula_operand = {"FORMULA", "as in R, with latent terms such as bym2(id); in quotes"};

/// --method, and the grid.
OptionGroup method_options();
/// --sampler, --chains and the like.
OptionGroup sampler_options();
/// --level, --quantiles and --exceed.
OptionGroup summary_options();
/// --threads, --seed and --quiet.
OptionGroup run_options();

/// Every group of `fit` but those of its output.
std::vector<OptionGroup> fit_option_groups();

/// The settings of the four groups above, with a monitor for the terminal.
FitOptions fit_settings(const Arguments& arguments);

/// Throws InputError for an option that the method ignores. The library does too, but cannot see one that is given at
/// its default.
void forbid_idle_options(const Arguments& arguments, Method method);

}  // namespace lapwing::cli
