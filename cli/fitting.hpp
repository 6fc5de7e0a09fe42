#pragma once

#include "cli/command.hpp"
#include "lapwing/options.hpp"

namespace lapwing::cli {

inline constexpr Operands formula_operand = {"FORMULA", "as in R, with latent terms such as bym2(id); in quotes"};

/// --threads, --seed and --quiet.
OptionGroup run_options();

/// Every group of `fit` but those of its output.
std::vector<OptionGroup> fit_option_groups();

/// The options of a fit, with a monitor for the terminal.
FitOptions fit_settings(const Arguments& arguments);

/// Throws InputError for an option that has no effect. The library does too, but cannot see one that is given at its
/// default.
void forbid_idle_options(const Arguments& arguments, const FitOptions& options, const Model* model = nullptr);

}  // namespace lapwing::cli
