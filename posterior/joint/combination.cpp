#include "posterior/joint/combination.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cmath>

#include "core/strings.hpp"
#include "core/text.hpp"
#include "formula/evaluate.hpp"

namespace lapwing::posterior {
namespace {

bool is_in_word(char c) {
  const auto byte = static_cast<unsigned char>(c);
  return std::isalnum(byte) != 0 || c == '.' || c == '_' || byte >= 0x80;
}

/// The length of the longest quantity that the text begins with, or 0.
std::size_t leading_quantity(std::string_view text, std::span<const std::string> quantities) {
  std::size_t longest = 0;
  for (const std::string& name : quantities) {
    if (name.size() <= longest || !text.starts_with(name)) continue;
    const char next = name.size() < text.size() ? text[name.size()] : ' ';
    if (!is_in_word(next) && next != '[' && next != '(') longest = name.size();
  }
  return longest;
}

/// Puts backticks round each quantity, and round whatever has the form of one, such as `fitted[0]`.
std::string with_backticks(std::string_view text, std::span<const std::string> quantities) {
  std::string quoted;
  while (!text.empty()) {
    const auto word = static_cast<std::size_t>(std::find_if_not(text.begin(), text.end(), is_in_word) - text.begin());
    std::size_t name = text[0] == '`' ? 0 : leading_quantity(text, quantities);
    if (name == 0 && word > 0 && text.substr(word).starts_with('[')) name = text.find(']') + 1;
    const std::size_t plain = text[0] == '`' ? text.find('`', 1) + 1 : word;
    const std::string_view piece = text.substr(0, name > 0 ? name : std::max<std::size_t>(plain, 1));
    quoted += name > 0 ? fmt::format("`{}`", piece) : std::string(piece);
    text.remove_prefix(piece.size());
  }
  return quoted;
}

/// The first quantity of each kind: `fitted[1]` stands for them all.
std::string examples_of(std::span<const std::string> quantities) {
  std::vector<std::string> examples;
  const auto stem = [](std::string_view name) { return name.substr(0, name.find('[')); };
  for (const std::string& name : quantities) {
    if (examples.empty() || stem(name) != stem(examples.back())) examples.push_back(name);
  }
  return core::listed(examples, 24);
}

}  // namespace

Combination::Combination(std::string_view text, std::span<const std::string> quantities) {
  const auto is_quantity = [&](const std::string& word) {
    return std::find(quantities.begin(), quantities.end(), word) != quantities.end();
  };
  const std::size_t equals = text.find('=');
  name = core::trimmed(text.substr(0, equals));
  if (equals == std::string_view::npos || name.empty() || !std::all_of(name.begin(), name.end(), is_in_word)) {
    throw InputError(fmt::format("the combination `{}` must begin with a name: \"gap = fitted[1] - fitted[2]\"", text));
  }
  if (is_quantity(name) || name == "chain" || name == "draw") {
    throw InputError(fmt::format("the draws have a column `{}` already; give the combination another name", name));
  }
  expression = formula::parse_expression(with_backticks(text.substr(equals + 1), quantities));
  reads = formula::names_in(expression);
  for (const std::string& word : reads) {
    if (is_quantity(word)) continue;
    throw InputError(fmt::format("the combination `{}` reads `{}`, which this fit does not have; it has the like of {}",
                                 name, word, examples_of(quantities)));
  }
}

Column Combination::evaluate(const Table& draws) const {
  core::Vector values = formula::numbers_of(expression, draws);
  const auto undefined = std::count_if(values.begin(), values.end(), [](double x) { return !std::isfinite(x); });
  if (undefined > 0) {
    throw InputError(
        fmt::format("the combination `{}` is not finite in {} of the {} draws; look for a log or a division", name,
                    undefined, values.size()));
  }
  return {name, std::move(values)};
}

}  // namespace lapwing::posterior
