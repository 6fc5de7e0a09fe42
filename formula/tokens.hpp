#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "lapwing/error.hpp"

namespace lapwing::formula {

struct Token {
  enum class Kind { number, text, name, sign, end };

  Kind kind = Kind::end;
  std::string word;    ///< Without quotes or backticks.
  std::size_t at = 0;  ///< Its first byte in the source.
};

/// The tokens of an expression; the last is the end.
std::vector<Token> tokens_of(std::string_view source);

/// Whether a name can be written without backticks.
bool is_plain_name(std::string_view name);

/// An error that quotes the source up to the fault.
InputError syntax_error(std::string_view source, std::size_t at, std::string_view fault);

}  // namespace lapwing::formula
