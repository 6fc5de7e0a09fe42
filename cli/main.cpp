#include <fmt/core.h>

#include <algorithm>
#include <new>

#include "cli/help.hpp"
#include "cli/parse.hpp"
#include "cli/terminal.hpp"
#include "lapwing/error.hpp"
#include "lapwing/version.hpp"
#include "os/os.hpp"

namespace lapwing::cli {
namespace {

bool asks_for_help(const std::string& word) { return word == "--help" || word == "-h"; }

const Command& command_named(std::span<const Command> commands, const std::string& name) {
  std::vector<std::string_view> names;
  for (const Command& command : commands) {
    if (command.name == name) return command;
    names.push_back(command.name);
  }
  throw InputError(fmt::format("there is no command `{}`{}", name, suggestion(name, names)));
}

Status dispatch(std::span<const std::string> words) {
  const std::vector<Command> all = commands();
  if (words.empty()) throw InputError("name a command\n\n" + program_help(all));
  const std::string& first = words.front();
  if (asks_for_help(first) || first == "help") {
    print(words.size() > 1 ? command_help(command_named(all, words[1])) : program_help(all));
  } else if (first == "--version") {
    print(fmt::format("lapwing {}\n", version()));
  } else if (first == "--manual") {
    print(manual_page(all));
  } else if (first == "--completion") {
    print(bash_completion(all));
  } else if (std::any_of(words.begin(), words.end(), asks_for_help)) {
    print(command_help(command_named(all, first)));
  } else {
    const Command& command = command_named(all, first);
    return command.run(parse(command, words.subspan(1)));
  }
  return Status::done;
}

Status run_program(std::span<const std::string> words) {
  try {
    return dispatch(words);
  } catch (const InputError& error) {
    tell("error", error.what());
    return Status::bad_input;
  } catch (const Interrupted& error) {
    tell("error", error.what());
    return Status::interrupted;
  } catch (const std::bad_alloc&) {
    tell("error", "out of memory");
  } catch (const std::exception& error) {
    tell("error", error.what());
  }
  return Status::failed;
}

}  // namespace
}  // namespace lapwing::cli

int main(int count, char** words) {
  return static_cast<int>(lapwing::cli::run_program(lapwing::os::start_program(count, words)));
}
