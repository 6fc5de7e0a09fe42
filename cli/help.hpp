#pragma once

#include <span>
#include <string>

#include "cli/command.hpp"

namespace lapwing::cli {

std::string program_help(std::span<const Command> commands);
std::string command_help(const Command& command);
/// In roff, for man(1).
std::string manual_page(std::span<const Command> commands);
std::string bash_completion(std::span<const Command> commands);

}  // namespace lapwing::cli
