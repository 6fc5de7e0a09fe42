#include "cli/command.hpp"

namespace lapwing::cli {

#define LAPWING_COMMAND(name) Command name##_command();
#include "cli/commands/list.inc"
#undef LAPWING_COMMAND

std::vector<Command> commands() {
#define LAPWING_COMMAND(name) name##_command(),
  return {
#include "cli/commands/list.inc"
  };
#undef LAPWING_COMMAND
}

}  // namespace lapwing::cli
