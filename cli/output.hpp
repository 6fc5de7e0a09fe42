#pragma once

#include "cli/inputs.hpp"
#include "lapwing/store.hpp"

namespace lapwing::cli {

/// --out and --no-report.
OptionGroup output_options();

/// Throws InputError if --out cannot take a result of this kind. Call it before the work.
void check_output(const Arguments& arguments, std::string_view kind);

WriteOptions write_settings(const Arguments& arguments, const Inputs& inputs);

/// Prints the summary, unless --quiet is given, and the warnings.
void announce(const Arguments& arguments, const Result& result);

/// Stores a Result or a Posterior in --out, if that is given, and announces it.
void deliver(const Arguments& arguments, const Result& result, const Inputs& inputs = {});
void deliver(const Arguments& arguments, const Posterior& posterior, const Inputs& inputs);

}  // namespace lapwing::cli
