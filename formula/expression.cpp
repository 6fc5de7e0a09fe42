#include "formula/expression.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/text.hpp"
#include "formula/tokens.hpp"
#include "lapwing/error.hpp"

namespace lapwing::formula {
namespace {

std::string spelled(const Expression& expression, bool as_source) {
  const auto& [kind, word, arguments, keyword] = expression;
  switch (kind) {
    case Expression::Kind::number:
      return word;
    case Expression::Kind::text:
      return word.find('"') == std::string::npos ? '"' + word + '"' : '\'' + word + '\'';
    case Expression::Kind::name:
      return as_source && !is_plain_name(word) ? '`' + word + '`' : word;
    case Expression::Kind::operation:
      if (word == "(") return '(' + spelled(arguments[0], as_source) + ')';
      if (arguments.size() == 1) return word + spelled(arguments[0], as_source);
      return spelled(arguments[0], as_source) + word + spelled(arguments[1], as_source);
    case Expression::Kind::call:
      break;
  }
  std::string text = word + '(';
  for (const Expression& argument : arguments) {
    if (&argument != arguments.data()) text += as_source ? ", " : ",";
    if (!argument.keyword.empty()) text += argument.keyword + '=';
    text += spelled(argument, as_source);
  }
  return text + ')';
}

void collect_names(const Expression& expression, std::vector<std::string>& names) {
  if (expression.kind == Expression::Kind::name && std::ranges::find(names, expression.word) == names.end()) {
    names.push_back(expression.word);
  }
  for (const Expression& argument : expression.arguments) collect_names(argument, names);
}

}  // namespace

std::string label_of(const Expression& expression) { return spelled(expression, false); }
std::string source_of(const Expression& expression) { return spelled(expression, true); }

std::vector<const Expression*> match_arguments(const Expression& call, const std::vector<std::string>& parameters,
                                               std::size_t required) {
  const auto refusal = [&](const std::string& fault) {
    return InputError(fmt::format("`{}` {}; {}() takes {}", source_of(call), fault, call.word,
                                  parameters.empty() ? "none" : core::listed(parameters)));
  };
  std::vector<const Expression*> matched(parameters.size());
  for (const Expression& argument : call.arguments) {
    if (argument.keyword.empty()) continue;
    const auto begun = [&](const std::string& parameter) { return parameter.starts_with(argument.keyword); };
    const auto found = std::ranges::count_if(parameters, begun) == 1 ? std::ranges::find_if(parameters, begun)
                                                                     : std::ranges::find(parameters, argument.keyword);
    if (found == parameters.end()) throw refusal(fmt::format("has the unknown argument `{}`", argument.keyword));
    const Expression*& slot = matched[found - parameters.begin()];
    if (slot != nullptr) throw refusal(fmt::format("gives `{}` twice", argument.keyword));
    slot = &argument;
  }
  for (const Expression& argument : call.arguments) {
    if (!argument.keyword.empty()) continue;
    const auto free = std::ranges::find(matched, nullptr);
    if (free == matched.end()) throw refusal("has too many arguments");
    *free = &argument;
  }
  for (std::size_t k = 0; k < required; ++k) {
    if (matched[k] == nullptr) throw refusal(fmt::format("lacks the argument `{}`", parameters[k]));
  }
  return matched;
}

Expression without_keyword(Expression call, std::string_view keyword) {
  std::erase_if(call.arguments, [&](const Expression& argument) { return argument.keyword == keyword; });
  return call;
}

std::vector<std::string> names_in(const Expression& expression) {
  std::vector<std::string> names;
  collect_names(expression, names);
  return names;
}

}  // namespace lapwing::formula
