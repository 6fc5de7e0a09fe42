#include "formula/tokens.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <span>

#include "core/strings.hpp"
#include "core/text.hpp"

namespace lapwing::formula {
namespace {

// Longer signs come before their prefixes.
constexpr std::array<std::string_view, 26> signs = {"%in%", "%/%", "%%", "<=", ">=", "==", "!=", "&&", "||",
                                                    "**",   "~",   "+",  "-",  "*",  "/",  "^",  ":",  "<",
                                                    ">",    "!",   "&",  "|",  "(",  ")",  ",",  "="};
constexpr std::array<std::string_view, 5> blanks = {" ", "\t", "\n", "\r", "\u00a0"};
// What word processors and PDF files put in place of ~, -, ^ and quotes.
constexpr std::array<std::string_view, 9> typeset = {"∼", "˜", "−", "–", "ˆ", "“", "”", "‘", "’"};

std::string_view leading(std::string_view text, std::span<const std::string_view> choices) {
  const auto found = std::ranges::find_if(choices, [&](std::string_view each) { return text.starts_with(each); });
  return found == choices.end() ? std::string_view() : *found;
}

bool is_continuation_byte(char c) { return (static_cast<unsigned char>(c) & 0xc0U) == 0x80; }

/// The length of the run of letters, digits, dots and underscores that begins the text. `a$b` and `a::b` are one word,
/// so that a formula pasted from R gets as far as a message about what it means.
std::size_t word_length(std::string_view text) {
  std::size_t length = 0;
  for (; length < text.size(); ++length) {
    const char c = text[length];
    const std::string_view rest = text.substr(length);
    const bool foreign =
        static_cast<unsigned char>(c) >= 0x80 && leading(rest, blanks).empty() && leading(rest, typeset).empty();
    if (length > 0 && (c == '$' || rest.starts_with("::"))) {
      length += c == ':' ? 1 : 0;
      continue;
    }
    if (!(foreign || core::is_digit(c) || c == '.' || c == '_' || core::is_letter(c))) break;
  }
  return length;
}

bool begins_number(std::string_view text) {
  return core::is_digit(text[0]) || (text[0] == '.' && text.size() > 1 && core::is_digit(text[1]));
}

/// Reads the token at `at`, and moves past it.
Token next_token(std::string_view source, std::size_t& at) {
  const std::string_view rest = source.substr(at);
  const std::size_t start = at;
  if (rest[0] == '`' || rest[0] == '"' || rest[0] == '\'') {
    const std::size_t close = rest.find(rest[0], 1);
    if (close == std::string_view::npos) throw syntax_error(source, at, "a quote is never closed");
    at += close + 1;
    return {rest[0] == '`' ? Token::Kind::name : Token::Kind::text, std::string(rest.substr(1, close - 1)), start};
  }
  if (const std::string_view sign = leading(rest, signs); !sign.empty()) {
    at += sign.size();
    return {Token::Kind::sign, sign == "**" ? "^" : std::string(sign), start};
  }
  std::size_t length = word_length(rest);
  if (length == 0) {
    const std::string_view odd = leading(rest, typeset);
    throw syntax_error(source, at,
                       odd.empty() ? fmt::format("`{}` has no meaning here; put backticks around odd names", rest[0])
                                   : fmt::format("`{}` is a typeset sign; type the plain one", odd));
  }
  const bool number = begins_number(rest);
  const bool signed_exponent = number && (rest[length - 1] == 'e' || rest[length - 1] == 'E') && length < rest.size() &&
                               (rest[length] == '-' || rest[length] == '+');
  if (signed_exponent) length += 1 + word_length(rest.substr(length + 1));
  std::string_view word = rest.substr(0, length);
  if (number && word.ends_with('L')) word.remove_suffix(1);
  if (number && !core::parse_number(word)) {
    throw syntax_error(source, at,
                       fmt::format("`{}` is not a number; if it is a column, put backticks around it", word));
  }
  at += length;
  return {number ? Token::Kind::number : Token::Kind::name, std::string(word), start};
}

}  // namespace

std::vector<Token> tokens_of(std::string_view source) {
  std::vector<Token> tokens;
  for (std::size_t at = 0; at < source.size();) {
    const std::size_t blank = leading(source.substr(at), blanks).size();
    at += blank;
    if (blank == 0) tokens.push_back(next_token(source, at));
  }
  tokens.push_back({.at = source.size()});
  return tokens;
}

bool is_plain_name(std::string_view name) {
  return !name.empty() && !begins_number(name) && word_length(name) == name.size();
}

InputError syntax_error(std::string_view source, std::size_t at, std::string_view fault) {
  constexpr std::size_t shown = 60;
  std::size_t from = at > shown ? at - shown : 0;
  while (from < at && is_continuation_byte(source[from])) ++from;
  const std::string place =
      at == 0 ? "at its start" : fmt::format("after `{}{}`", from > 0 ? "…" : "", source.substr(from, at - from));
  return InputError{fmt::format("cannot read the formula {}: {}", place, fault)};
}

}  // namespace lapwing::formula
