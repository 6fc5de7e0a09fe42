#pragma once

#include <string_view>

#include "cli/command.hpp"
#include "lapwing/monitor.hpp"

namespace lapwing::cli {

/// Writes to standard output. Throws Error if it cannot.
void print(std::string_view text);

/// Writes a line such as "warning: …" to standard error.
void tell(std::string_view label, std::string_view message);

/// Shows the progress and time left of a long computation, unless --quiet is given. From this call on, Ctrl-C asks the
/// computation to stop, and a second one ends the program.
Monitor terminal_monitor(const Arguments& arguments);

}  // namespace lapwing::cli
