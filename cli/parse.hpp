#pragma once

#include <span>
#include <string>

#include "cli/command.hpp"

namespace lapwing::cli {

/// Parses the words after a command's name. Throws InputError.
Arguments parse(const Command& command, std::span<const std::string> words);

/// "; did you mean `--data`?" if a name is close to the word, and otherwise nothing.
std::string suggestion(std::string_view word, std::span<const std::string_view> names);

}  // namespace lapwing::cli
