// The only file that includes CLI11, which is slow to compile.
#include "cli/parse.hpp"

#include <fmt/core.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <numeric>
#include <utility>

#include "lapwing/error.hpp"

namespace lapwing::cli {
namespace {

std::size_t edit_distance(std::string_view left, std::string_view right) {
  std::vector<std::size_t> row(right.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : left) {
    std::size_t diagonal = row[0]++;
    for (std::size_t k = 1; k < row.size(); ++k) {
      const std::size_t replaced = diagonal + (letter == right[k - 1] ? 0 : 1);
      diagonal = std::exchange(row[k], std::min({row[k] + 1, row[k - 1] + 1, replaced}));
    }
  }
  return row.back();
}

std::string quoted_for_shell(const std::string& word) {
  const auto is_plain = [](unsigned char letter) {
    return std::isalnum(letter) != 0 ||
           std::string_view("-_./,=:+").find(static_cast<char>(letter)) != std::string::npos;
  };
  if (!word.empty() && std::all_of(word.begin(), word.end(), is_plain)) return word;
  std::string quoted = "'";
  for (const char letter : word) quoted += letter == '\'' ? std::string("'\\''") : std::string(1, letter);
  return quoted + "'";
}

void check_operands(const Command& command, const std::vector<std::string>& words) {
  std::vector<std::string_view> names;
  for (const OptionGroup& group : command.groups) {
    for (const Option& option : group.options) names.push_back(option.name);
  }
  for (const std::string& word : words) {
    if (word.size() < 2 || !word.starts_with('-')) continue;
    const std::string name = word.substr(0, word.find('='));
    throw InputError(fmt::format("`{}` has no option `{}`{}", command.name, name, suggestion(name, names)));
  }
  const Operands& wanted = command.operands;
  if (wanted.name.empty() && !words.empty()) {
    throw InputError(fmt::format("`{}` takes only options, not `{}`", command.name, words.front()));
  }
  if (!wanted.name.empty() && std::ssize(words) < wanted.least) {
    throw InputError(fmt::format("`{}` needs {}, as in\n  {}", command.name, wanted.name, command.example));
  }
  if (std::ssize(words) > wanted.most) {
    throw InputError(fmt::format(
        "`{}` is one word too many; put quotes around a formula, prior or path that has blanks", words[wanted.most]));
  }
}

// As in most programs the last of a repeated setting holds, but a file is never passed over.
void check_values(const Option& option, const std::vector<std::string>& values) {
  if (values.size() > 1 && !option.repeatable && option.value == "FILE") {
    throw InputError(fmt::format("`{}` is given {} times, and takes one file", option.name, values.size()));
  }
  for (const std::string& value : values) {
    if (option.value.empty() && value != "true") throw InputError(fmt::format("`{}` takes no value", option.name));
    if (value.empty() || value.starts_with("--")) {
      throw InputError(fmt::format("`{}` needs a value: {} {}", option.name, option.name, option.value));
    }
    const bool has_choices = option.value.find('|') != std::string_view::npos;
    if (has_choices && fmt::format("|{}|", option.value).find('|' + value + '|') == std::string::npos) {
      throw InputError(fmt::format("`{}` takes one of {}, not `{}`", option.name, option.value, value));
    }
  }
}

}  // namespace

std::string suggestion(std::string_view word, std::span<const std::string_view> names) {
  const auto nearest = std::min_element(names.begin(), names.end(), [&](std::string_view a, std::string_view b) {
    return edit_distance(word, a) < edit_distance(word, b);
  });
  if (nearest == names.end() || edit_distance(word, *nearest) > 2) return "; `--help` lists them";
  return fmt::format("; did you mean `{}`?", *nearest);
}

Arguments parse(const Command& command, std::span<const std::string> words) {
  CLI::App app;
  app.set_help_flag();
  app.allow_extras();
  std::vector<std::pair<const Option*, const CLI::Option*>> declared;
  for (const OptionGroup& group : command.groups) {
    for (const Option& option : group.options) {
      const std::string name(option.name);
      CLI::Option* parsed = option.value.empty() ? app.add_flag(name) : app.add_option(name, CLI::callback_t());
      declared.emplace_back(&option, parsed->type_name(std::string(option.value))->take_all());
    }
  }
  try {
    app.parse(std::vector<std::string>(words.rbegin(), words.rend()));
  } catch (const CLI::ArgumentMismatch&) {
    throw InputError(fmt::format("`{}` needs a value", words.back()));
  } catch (const CLI::ParseError& error) {
    throw InputError(error.what());
  }

  Arguments::Given given;
  for (const auto& [option, parsed] : declared) {
    check_values(*option, parsed->results());
    for (const std::string& value : parsed->results()) given.emplace_back(option->name, value);
  }
  std::vector<std::string> operands = app.remaining();
  std::erase(operands, "--");
  check_operands(command, operands);
  std::string command_line = fmt::format("lapwing {}", command.name);
  for (const std::string& word : words) command_line += ' ' + quoted_for_shell(word);
  return {std::move(operands), std::move(given), std::move(command_line)};
}

}  // namespace lapwing::cli
