#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>

#include "cli/command.hpp"
#include "lapwing/error.hpp"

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
  const auto [stop, error] = std::from_chars(text.data(), end, number);
  if (error != std::errc() || stop != end || !std::isfinite(number)) return std::nullopt;
  return number;
}

InputError wrong_value(std::string_view option, std::string_view wanted, std::string_view found) {
  return InputError{fmt::format("`{}` takes {}, not `{}`", option, wanted, found)};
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

std::optional<double> Arguments::number(std::string_view option) const {
  const auto value = text(option);
  if (!value) return std::nullopt;
  if (const auto number = spelled_number<double>(*value)) return number;
  throw wrong_value(option, "a number", *value);
}

std::vector<double> Arguments::numbers(std::string_view option) const {
  const auto value = text(option);
  return value ? number_list(option, *value) : std::vector<double>();
}

std::optional<int> Arguments::integer(std::string_view option, int least) const {
  const auto value = text(option);
  if (!value) return std::nullopt;
  constexpr int most = std::numeric_limits<int>::max();
  const auto number = spelled_number<double>(*value);  // R writes 100000 as 1e+05.
  if (number && *number == std::floor(*number) && *number >= least && *number <= most) return static_cast<int>(*number);
  throw wrong_value(option, fmt::format("a whole number from {} to {}", least, most), *value);
}

std::optional<std::uint64_t> Arguments::natural(std::string_view option) const {
  const auto value = text(option);
  if (!value) return std::nullopt;
  if (const auto number = spelled_number<std::uint64_t>(*value)) return number;
  throw wrong_value(option, "a whole number that is not negative", *value);
}

std::vector<std::pair<std::string, std::vector<double>>> Arguments::assignments(std::string_view option) const {
  std::vector<std::pair<std::string, std::vector<double>>> pairs;
  for (const std::string& value : texts(option)) {
    const std::size_t equals = value.rfind('=');
    if (equals == std::string::npos || equals == 0) throw wrong_value(option, "NAME=VALUE", value);
    pairs.emplace_back(without_blanks(value.substr(0, equals)), number_list(option, value.substr(equals + 1)));
  }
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

}  // namespace lapwing::cli
