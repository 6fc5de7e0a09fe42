#include "posterior/derived/syntax.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "core/strings.hpp"
#include "lapwing/error.hpp"

namespace lapwing::posterior {
namespace {

bool is_plain(char c) { return core::is_letter(c) || core::is_digit(c) || c == '_' || c == '.'; }
bool is_quote(char c) { return c == '`' || c == '"' || c == '\''; }

/// Calls visit(place) at each character outside quotes and brackets, and at each closing one.
template <class Visit>
void each_outer_place(std::string_view text, const Visit& visit) {
  int depth = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const bool opens_quote = is_quote(text[at]) && (at == 0 || !is_plain(text[at - 1]));
    if (opens_quote) at = std::min(text.find(text[at], at + 1), text.size() - 1);
    depth += text[at] == '(' || text[at] == '[' ? 1 : text[at] == ')' || text[at] == ']' ? -1 : 0;
    if (depth == 0) visit(at);
  }
}

std::string unquoted(std::string_view text) {
  text = core::trimmed(text);
  const bool is_quoted = text.size() > 1 && is_quote(text[0]) && text.back() == text[0];
  return std::string(is_quoted ? text.substr(1, text.size() - 2) : text);
}

std::vector<std::string_view> between_commas(std::string_view text) {
  std::vector<std::string_view> parts;
  std::size_t first = 0;
  each_outer_place(text, [&](std::size_t at) {
    if (text[at] != ',') return;
    parts.push_back(text.substr(first, at - first));
    first = at + 1;
  });
  parts.push_back(text.substr(first));
  return parts;
}

/// Where the sign of `COLUMN=VALUE` lies. A level such as `>=85` has no column before its sign, and so has none.
std::optional<std::pair<std::size_t, std::string_view>> sign_in(std::string_view condition) {
  std::optional<std::pair<std::size_t, std::string_view>> found;
  each_outer_place(condition, [&](std::size_t at) {
    for (const std::string_view sign : {"==", "!=", "<=", ">=", "=", "<", ">", "%in%"}) {
      if (!found && condition.substr(at).starts_with(sign)) found = {at, sign};
    }
  });
  return found && !core::trimmed(condition.substr(0, found->first)).empty() ? found : std::nullopt;
}

std::string with_selection(const std::string& subject, std::string_view conditions) {
  std::string call = fmt::format("{}({}", selection, subject);
  for (const std::string_view condition : between_commas(conditions)) {
    const auto found = sign_in(condition);
    const std::string value = found ? unquoted(condition.substr(found->first + found->second.size())) : "";
    if (!found || value.empty()) throw InputError(fmt::format("`{}` is not COLUMN=VALUE", condition));
    const std::string sign(found->second == "==" || found->second == "%in%" ? "=" : found->second);
    const char quote = value.find('"') == std::string::npos ? '"' : '\'';
    call += fmt::format(", `{0}`={3}{1} {2}{3}", unquoted(condition.substr(0, found->first)), sign, value, quote);
  }
  return call + ')';
}

/// The place of a word that stands alone, outside quotes and brackets; or the text's size.
std::size_t place_of_word(std::string_view text, std::string_view word) {
  std::size_t found = text.size();
  each_outer_place(text, [&](std::size_t at) {
    const std::size_t end = at + word.size();
    const bool follows =
        at > 0 && (core::trimmed(text.substr(at - 1, 1)).empty() || text[at - 1] == ')' || text[at - 1] == ']');
    if (found == text.size() && follows && core::lower_case(text.substr(at, word.size())) == word &&
        (end == text.size() || core::trimmed(text.substr(end, 1)).empty()))
      found = at;
  });
  return found;
}

/// Rewrites each pair of square brackets as a call or as a name in backticks, which the formula's parser can read.
std::string without_brackets(std::string_view text) {
  std::string done;
  std::size_t operand = 0;  // where, in `done`, the last operand began
  std::size_t first = 0;
  each_outer_place(text, [&](std::size_t last) {
    const std::string_view piece = text.substr(first, last + 1 - first);
    const std::string_view inside = piece.substr(1, piece.size() - 2);
    first = last + 1;
    if (piece[0] == '[') {
      std::string subject = done.substr(operand);
      done.resize(operand);
      if (const auto sign = sign_in(inside); sign && (sign->second == "=" || subject.ends_with(')'))) {
        done += with_selection(subject, inside);
        return;
      }
      std::erase_if(subject, [](char c) { return c == ' ' || c == '`'; });
      done += fmt::format("`{}[{}]`", subject, unquoted(inside));
      return;
    }
    done += piece[0] == '(' ? '(' + without_brackets(inside) + piece.back() : std::string(piece);
    const bool goes_on = piece.size() > 1 || is_plain(piece[0]) || static_cast<unsigned char>(piece[0]) >= 0x80;
    if (!goes_on) operand = done.size();
  });
  return done.append(text.substr(first));
}

}  // namespace

Definition parse_definition(std::string_view text) {
  const std::size_t equals = text.find('=');
  Definition definition{.name = std::string(core::trimmed(text.substr(0, equals)))};
  if (equals == std::string_view::npos || definition.name.empty() || !std::ranges::all_of(definition.name, is_plain)) {
    throw InputError("it must begin with a name of letters, digits and `_`, as in `yearly = average() by year`");
  }
  definition.text = core::trimmed(text.substr(equals + 1));
  std::string_view rest = definition.text;
  if (const std::size_t in = place_of_word(rest, "in"); in < rest.size()) {
    if (core::trimmed(rest.substr(in + 2)) != "new_rows")
      throw InputError("`in` takes only `new_rows`, and comes last; put backticks around odd names");
    definition.in_new_rows = true;
    rest = rest.substr(0, in);
  }
  const std::size_t by = place_of_word(rest, "by");
  definition.expression_length = core::trimmed(rest.substr(0, by)).size();
  definition.expression = formula::parse_expression(without_brackets(rest.substr(0, by)));
  if (by == rest.size()) return definition;
  for (const std::string_view column : between_commas(rest.substr(by + 2))) {
    const std::string name = unquoted(column);
    if (name.empty() || std::ranges::count(definition.by, name) > 0) {
      throw InputError("`by` takes different columns, with commas between them");
    }
    definition.by.push_back(name);
  }
  return definition;
}

}  // namespace lapwing::posterior
