#include "cli/help.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "lapwing/version.hpp"

namespace lapwing::cli {
namespace {

constexpr std::string_view purpose = "Bayesian models of data on areas";
constexpr std::string_view exit_statuses =
    "0 done; 1 the computation failed; 2 bad input or usage; 3 and 4 `check` disagrees or is undecided; 130 "
    "interrupted.";
constexpr std::size_t page_width = 100;
constexpr std::size_t help_column = 26;

// Breaks at blanks, for a first line that begins at column `indent`.
std::string wrapped(std::string_view text, std::size_t indent) {
  std::string lines;
  while (indent + text.size() > page_width) {
    const std::size_t blank = text.rfind(' ', page_width - indent);
    if (blank == std::string_view::npos) break;
    lines.append(text.substr(0, blank)).append("\n").append(indent, ' ');
    text.remove_prefix(blank + 1);
  }
  return lines.append(text).append("\n");
}

std::string help_entry(std::string_view term, std::string_view meaning) {
  std::string text = fmt::format("  {}", term);
  if (text.size() + 2 > help_column) return text + '\n' + std::string(help_column, ' ') + wrapped(meaning, help_column);
  text.resize(help_column, ' ');
  return text + wrapped(meaning, help_column);
}

std::string option_term(const Option& option) {
  return fmt::format("{}{}{}", option.name, option.value.empty() ? "" : " ", option.value);
}

std::string option_meaning(const Option& option) {
  return fmt::format("{}{}", option.help, option.repeatable ? " (repeatable)" : "");
}

std::string usage_of(const Command& command) {
  const Operands& operands = command.operands;
  std::string text = fmt::format("lapwing {}", command.name);
  if (!operands.name.empty()) {
    const std::string name = fmt::format("{}{}", operands.name, operands.most > 1 ? "..." : "");
    text += operands.least == 0 ? " [" + name + "]" : " " + name;
  }
  return command.groups.empty() ? text : text + " [OPTIONS]";
}

std::string roff(std::string_view text) {
  std::string escaped = "\\&";
  for (const char letter : text) {
    if (letter == '-' || letter == '\\') escaped += '\\';
    escaped += letter == '\\' ? 'e' : letter;
  }
  return escaped + '\n';
}

// What the shell offers after an option, as arguments of compgen.
std::string completion_of(const Option& option) {
  if (option.value == "FILE") return "-f";
  if (option.value == "DIR") return "-d";
  std::string choices(option.value.find('|') == std::string_view::npos ? "" : option.value);
  std::replace(choices.begin(), choices.end(), '|', ' ');
  return fmt::format("-W '{}'", choices);
}

}  // namespace

std::string program_help(std::span<const Command> commands) {
  std::string text =
      fmt::format("Lapwing {}: {}.\n\nUsage: lapwing COMMAND [OPTIONS]\n\nCommands:\n", version(), purpose);
  for (const Command& command : commands) text += help_entry(command.name, command.summary);
  text += "\nOptions:\n" + help_entry("--help", "this page; after a command, its options") +
          help_entry("--version", "the version") + help_entry("--manual", "the manual page, in roff") +
          help_entry("--completion", "a completion script for bash");
  return text + fmt::format("\nExample:\n  {}\n\n", commands.front().example) +
         wrapped(fmt::format("Exit status: {}", exit_statuses), 0);
}

std::string command_help(const Command& command) {
  std::string text = fmt::format("Usage: {}\n\n{}", usage_of(command), wrapped(command.description, 0));
  if (!command.operands.name.empty()) text += '\n' + help_entry(command.operands.name, command.operands.help);
  for (const OptionGroup& group : command.groups) {
    text += fmt::format("\n{}:\n", group.title);
    for (const Option& option : group.options) text += help_entry(option_term(option), option_meaning(option));
  }
  return text + fmt::format("\nExample:\n  {}\n", command.example);
}

std::string manual_page(std::span<const Command> commands) {
  std::string page = fmt::format(".TH LAPWING 1 \"\" \"Lapwing {}\"\n.SH NAME\nlapwing \\- {}\n", version(), purpose);
  page += ".SH SYNOPSIS\n";
  for (const Command& command : commands) page += roff(usage_of(command)) + ".br\n";
  for (const Command& command : commands) {
    page += fmt::format(".SH \"lapwing {}\"\n{}.PP\n.EX\n{}.EE\n", command.name, roff(command.description),
                        roff(command.example));
    if (!command.operands.name.empty()) page += ".TP\n.I " + roff(command.operands.name) + roff(command.operands.help);
    for (const OptionGroup& group : command.groups) {
      page += ".SS " + roff(group.title);
      for (const Option& option : group.options) {
        page += ".TP\n.B " + roff(option_term(option)) + roff(option_meaning(option));
      }
    }
  }
  return page + ".SH \"EXIT STATUS\"\n" + roff(exit_statuses);
}

std::string bash_completion(std::span<const Command> commands) {
  std::string names;
  std::string values;
  std::string options;
  for (const Command& command : commands) {
    names += fmt::format("{} ", command.name);
    options += fmt::format("    {}:*:-*) offer=(-W '--help", command.name);
    for (const OptionGroup& group : command.groups) {
      for (const Option& option : group.options) {
        options += fmt::format(" {}", option.name);
        if (option.value.empty()) continue;
        values += fmt::format("    {}:{}:*) offer=({}) ;;\n", command.name, option.name, completion_of(option));
      }
    }
    options += "') ;;\n";
  }
  return fmt::format(R"(_lapwing() {{
  local offer=(-f)
  case "${{COMP_WORDS[1]}}:$3:$2" in
{}{}  esac
  ((COMP_CWORD == 1)) && offer=(-W '{}--help --version')
  mapfile -t COMPREPLY < <(compgen "${{offer[@]}}" -- "$2")
}}
complete -o filenames -F _lapwing lapwing
)",
                     values, options, names);
}

}  // namespace lapwing::cli
