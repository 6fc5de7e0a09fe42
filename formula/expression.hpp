#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace lapwing::formula {

/// A node of an expression in R's syntax.
struct Expression {
  enum class Kind {
    number,
    text,
    name,
    call,
    operation,  ///< With one operand or two. Parentheses are the operation "(".
  };

  Kind kind = Kind::number;
  std::string word;  ///< The number as it was written, the text, the name, the function or the operator.
  std::vector<Expression> arguments;
  std::string keyword;  ///< The name that it was given as an argument, if any.

  bool is_call(std::string_view function) const { return kind == Kind::call && word == function; }
  bool is_operation(std::string_view sign, std::size_t operands = 2) const {
    return kind == Kind::operation && word == sign && arguments.size() == operands;
  }
};

inline constexpr std::size_t longest_formula = 100'000;  ///< In bytes.
inline constexpr int deepest_nesting = 100;              ///< Of parentheses and calls.
inline constexpr int longest_chain = 1000;               ///< Of operators applied one upon another.

/// Throws InputError, showing the place, if the text is not one whole expression.
Expression parse_expression(std::string_view text);

/// The expression as results name it: without blanks or backticks.
std::string label_of(const Expression& expression);
/// The expression as text that parses back to it.
std::string source_of(const Expression& expression);

/// The arguments of a call, matched to `parameters` by keyword, or its beginning, and then by position; null where one
/// is absent. Throws InputError if one matches nothing, or if any of the first `required` is absent.
std::vector<const Expression*> match_arguments(const Expression& call, const std::vector<std::string>& parameters,
                                               std::size_t required);

/// The call without its argument of that name, if it has one.
Expression without_keyword(Expression call, std::string_view keyword);

/// The names that an expression reads, each once, in order.
std::vector<std::string> names_in(const Expression& expression);

}  // namespace lapwing::formula
