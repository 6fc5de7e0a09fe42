#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "cli/command.hpp"
#include "lapwing/error.hpp"
#include "os/numbers.hpp"

namespace lapwing::cli {
namespace {

std::string_view without_blanks(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
  return text.substr(0, text.find_last_not_of(' ') + 1);
}

template <class Number>
std::optional<Number> spelled_number(std::string_view text) {
  text = without_blanks(text);
  Number number{};
  const char* end = text.data() + text.size();
  const auto [stop, error] = os::from_chars(text.data(), end, number);
  if (error != std::errc() || stop != end || !std::isfinite(number)) return std::nullopt;
  return number;
}

InputError wrong_value(std::string_view option, std::string_view wanted, std::string_view found) {
  return InputError{fmt::format("the option `{}` takes {}, not `{}`", option, wanted, found)};
}

std::vector<double> number_list(std::string_view option, std::string_view text) {
  std::vector<double> numbers;
  for (const std::string& part : split_list(text, ',')) {
    const auto number = spelled_number<double>(part);
    if (!number) throw wrong_value(option, "numbers, with decimal points and commas between them", text);
    numbers.push_back(*number);
  }
  return numbers;
}

}  // namespace

std::vector<std::string> split_list(std::string_view text, char separator) {
  std::vector<std::string> parts;
  for (std::size_t first = 0; first <= text.size();) {
    const std::size_t end = std::min(text.find(separator, first), text.size());
    parts.emplace_back(without_blanks(text.substr(first, end - first)));
    first = end + 1;
  }
  return parts;
}

Arguments::Arguments(std::vector<std::string> operands, Given options, std::string command_line)
    : operands_(std::move(operands)), options_(std::move(options)), command_line_(std::move(command_line)) {}

bool Arguments::has(std::string_view option) const { return text(option).has_value(); }

std::vector<std::string> Arguments::texts(std::string_view option) const {
  std::vector<std::string> values;
  for (const auto& [name, value] : options_) {
    if (name == option) values.push_back(value);
  }
  return values;
}

std::optional<std::string> Arguments::text(std::string_view option) const {
  const std::vector<std::string> values = texts(option);
  if (values.empty()) return std::nullopt;
  return values.back();
}

std::string Arguments::required(std::string_view option) const {
  if (const auto value = text(option)) return *value;
  throw InputError(fmt::format("this command needs `{}`; `--help` describes it", option));
}

std::optional<int> Arguments::integer(std::string_view option, int least) const {
  std::optional<int> number;
  Typed typed(*this);
  options::read(typed, options::Group{"", {{option.substr(2), &number, "", "", {1.0 * least}}}});
  return number;
}

std::optional<std::uint64_t> Arguments::natural(std::string_view option) const {
  return has(option) ? std::optional(Typed(*this).natural(option.substr(2))) : std::nullopt;
}

options::Assignments Arguments::assignments(std::string_view option) const {
  options::Assignments pairs;
  Typed typed(*this);
  options::read(typed, options::Group{"", {{option.substr(2), &pairs}}});
  return pairs;
}

void Arguments::replace(std::string_view option, const std::vector<std::string>& values) {
  std::erase_if(options_, [&](const auto& given) { return given.first == option; });
  for (const std::string& value : values) options_.emplace_back(option, value);
}

void Arguments::forbid(std::initializer_list<std::string_view> options, std::string_view reason) const {
  for (const std::string_view option : options) {
    if (has(option)) throw InputError(fmt::format("`{}` has no effect {}; leave it out", option, reason));
  }
}

void Arguments::forbid(const OptionGroup& group, std::string_view reason) const {
  for (const Option& option : group.options) forbid({option.name}, reason);
}

double Typed::number(std::string_view name) {
  if (const auto number = spelled_number<double>(text(name))) return *number;
  throw wrong_value(name, "a number", text(name));
}

std::uint64_t Typed::natural(std::string_view name) {
  if (const auto number = spelled_number<std::uint64_t>(text(name))) return *number;
  throw wrong_value(name, "a whole number that is not negative", text(name));
}

options::Numbers Typed::numbers(std::string_view name) { return number_list(name, text(name)); }

options::NamedNumbers Typed::named_numbers(std::string_view name) {
  options::NamedNumbers pairs;
  for (const std::string& value : texts(name)) {
    const std::size_t equals = value.rfind('=');
    if (equals == std::string::npos || equals == 0) throw wrong_value(name, "NAME=VALUE", value);
    pairs.emplace_back(without_blanks(value.substr(0, equals)), number_list(name, value.substr(equals + 1)));
  }
  return pairs;
}

options::Attachments Typed::attachments(std::string_view name) {
  options::Attachments named;
  for (const std::string& value : texts(name)) {
    const std::size_t equals = value.find('=');
    if (equals == std::string::npos || equals == 0) throw wrong_value(name, "NAME=FILE", value);
    named.emplace_back(without_blanks(value.substr(0, equals)), Attachment::file(value.substr(equals + 1)));
  }
  return named;
}

OptionGroup shown(const options::Group& group, std::vector<Option> own) {
  for (const options::Option& option : group.options) {
    const std::string usual = option.text();
    own.push_back({fmt::format("--{}", option.name), option.shown_value(),
                   std::string(option.help) + (usual.empty() ? "" : " (default: " + usual + ")"),
                   option.is_repeatable()});
  }
  return {group.title, std::move(own)};
}

}  // namespace lapwing::cli
