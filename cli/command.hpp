#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "options/table.hpp"

namespace lapwing::cli {

/// The exit status of the program.
enum class Status { done = 0, failed = 1, bad_input = 2, disagree = 3, undecided = 4, interrupted = 130 };

struct Option {
  std::string name;  ///< With its dashes: "--data".
  /// What it takes, such as "FILE", "DIR", "N" or the choices "queen|rook"; empty for a flag.
  std::string value;
  std::string help;
  bool repeatable = false;
};

/// Options that are shown together under a title.
struct OptionGroup {
  std::string_view title;
  std::vector<Option> options;
};

/// The words of a command that are not options.
struct Operands {
  std::string_view name;  ///< Such as "FORMULA"; empty if the command takes none.
  std::string_view help;
  int least = 1;
  int most = 1;
};

/// What was typed. Options are named with their dashes. A value of the wrong form throws InputError.
class Arguments {
 public:
  using Given = std::vector<std::pair<std::string, std::string>>;

  Arguments(std::vector<std::string> operands, Given options, std::string command_line);

  const std::vector<std::string>& operands() const { return operands_; }
  /// The whole command, quoted for a shell.
  const std::string& command_line() const { return command_line_; }

  bool has(std::string_view option) const;
  /// Every value of a repeatable option.
  std::vector<std::string> texts(std::string_view option) const;
  std::optional<std::string> text(std::string_view option) const;
  std::string required(std::string_view option) const;
  std::optional<int> integer(std::string_view option, int least) const;
  std::optional<std::uint64_t> natural(std::string_view option) const;
  /// Each NAME=VALUE of a repeatable option.
  options::Assignments assignments(std::string_view option) const;

  /// With no values, removes the option.
  void replace(std::string_view option, const std::vector<std::string>& values);
  void replace_operands(std::vector<std::string> operands) { operands_ = std::move(operands); }

  /// Throws InputError if any of the options is given: "`--snap` has no effect <reason>".
  void forbid(std::initializer_list<std::string_view> options, std::string_view reason) const;
  void forbid(const OptionGroup& group, std::string_view reason) const;

 private:
  std::vector<std::string> operands_;
  Given options_;
  std::string command_line_;
};

/// The arguments, as the table of options reads them.
class Typed final : public options::Source {
 public:
  explicit Typed(const Arguments& arguments) : arguments_(arguments) {}

  bool has(std::string_view name) const override { return arguments_.has(dashed(name)); }
  bool flag(std::string_view /*name*/) override { return true; }
  double number(std::string_view name) override;
  std::uint64_t natural(std::string_view name) override;
  options::Numbers numbers(std::string_view name) override;
  std::string text(std::string_view name) override { return arguments_.required(dashed(name)); }
  options::Texts texts(std::string_view name) override { return arguments_.texts(dashed(name)); }
  options::NamedNumbers named_numbers(std::string_view name) override;
  options::Attachments attachments(std::string_view name) override;
  Table table(std::string_view name) override { return read_table(text(name)); }

 private:
  static std::string dashed(std::string_view name) { return "--" + std::string(name); }
  const Arguments& arguments_;
};

/// A struct of options, with what was typed.
template <class Struct>
Struct settings(const Arguments& arguments, Struct start = {}) {
  Typed typed(arguments);
  return options::read(typed, std::move(start));
}

/// A group of the table of options, as help shows it, after the command line's `own`.
OptionGroup shown(const options::Group& group, std::vector<Option> own = {});
template <class Struct>
OptionGroup shown(std::vector<Option> own = {}) {
  Struct usual;
  return shown(options::table(usual), std::move(own));
}

/// The parts between separators, without the blanks around them.
std::vector<std::string> split_list(std::string_view text, char separator);

/// One command of the program. Parsing, --help, the manual page and shell completion are all made from this.
struct Command {
  std::string_view name;
  std::string_view summary;      ///< One line.
  std::string_view description;  ///< A paragraph.
  std::string_view example;      ///< A whole command line.
  Operands operands;
  std::vector<OptionGroup> groups;
  Status (*run)(const Arguments&) = nullptr;
};

/// Every command, in the order in which they are listed.
std::vector<Command> commands();

}  // namespace lapwing::cli
