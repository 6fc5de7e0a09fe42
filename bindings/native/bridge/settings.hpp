#pragma once

#include "arguments.hpp"
#include "options/table.hpp"

// Options have the names of the command line's, with underscores.
namespace lapwing::bridge {

/// The arguments, as the table of options reads them.
class Passed final : public options::Source {
 public:
  explicit Passed(Arguments& arguments) : arguments_(arguments) {}

  bool has(std::string_view name) const override { return arguments_.has(key(name)); }
  bool flag(std::string_view name) override { return arguments_.flag(key(name)); }
  double number(std::string_view name) override { return given(arguments_.number(key(name)), name); }
  std::uint64_t natural(std::string_view name) override { return given(arguments_.natural(key(name)), name); }
  Numbers numbers(std::string_view name) override { return arguments_.numbers(key(name)); }
  std::string text(std::string_view name) override { return arguments_.required_text(key(name)); }
  Texts texts(std::string_view name) override { return arguments_.texts(key(name)); }
  options::NamedNumbers named_numbers(std::string_view name) override { return arguments_.named_numbers(key(name)); }
  Table table(std::string_view name) override;
  options::Attachments attachments(std::string_view name) override;

 private:
  static std::string key(std::string_view name);
  template <class Number>
  static Number given(std::optional<Number> number, std::string_view name) {
    if (!number) refuse_argument(key(name), "one number");
    return *number;
  }

  Arguments& arguments_;
};

/// A struct of options, with what was passed.
template <class Struct>
Struct settings(Arguments& arguments, Struct start = {}) {
  Passed passed(arguments);
  return options::read(passed, std::move(start));
}

/// Reads a data frame, or the file of that name.
Table data_from(Arguments& arguments, std::string_view name);
/// `newdata`, read like the data of a fit with those `inputs`.
Table new_rows_from(Arguments& arguments, Arguments inputs);
/// Reads `formula`, `data`, the neighbours and the model's options. The rows of `newdata`, if given, come first.
/// `usual_id` is the column of areas if the formula has no spatial term; if it is empty too, polygons go unread.
Model model_from(Arguments& arguments, const std::string& usual_id = {});
FitOptions fit_options_from(Arguments& arguments, const Model& model, const Monitor& monitor);

}  // namespace lapwing::bridge
