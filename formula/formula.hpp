#pragma once

#include <optional>
#include <span>
#include <utility>

#include "core/types.hpp"
#include "formula/expression.hpp"

namespace lapwing::formula {

using core::count;
using core::Index;
using core::Vector;
using core::View;

/// The variables that an interaction multiplies, as increasing places in Formula::variables.
using Interaction = std::vector<Index>;

inline constexpr Index most_coefficients = 2000;

/// A formula with its operators expanded, by the rules of R's terms(). It knows nothing of the data.
struct Formula {
  Expression response;
  bool intercept = true;
  std::vector<Expression> variables;  ///< In order of appearance.
  std::vector<Interaction> fixed;     ///< Main effects first, then pairs, and so on.
  std::vector<Expression> offsets;    ///< What is inside each offset().
  std::vector<Expression> latent;     ///< Calls of latent terms.
  std::vector<std::string> warnings;  ///< Of what R accepts, but seldom does what was meant.
};

/// Calls of the functions in `latent_terms` are latent. Throws InputError, showing the place and the cure.
Formula parse_formula(std::string_view text, std::span<const std::string> latent_terms);

/// The formula with the sum of the `columns` in the place of each term `.`; nothing if it has none.
std::optional<std::string> with_dot_as(std::string_view text, const std::vector<std::string>& columns);

/// A latent term as the formula wrote it, such as `bym2(id, name=area)`.
struct TermCall {
  std::string function;
  std::string text;                    ///< The whole call, for messages.
  std::vector<std::string> arguments;  ///< Those without a name, unquoted.
  std::vector<std::pair<std::string, std::string>> options;
};

/// The call of a latent term, as its builder reads it.
TermCall term_call(const Expression& call);

}  // namespace lapwing::formula
