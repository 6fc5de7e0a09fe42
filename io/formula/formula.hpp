#pragma once

#include "core/terms/term.hpp"
#include "io/formula/expression.hpp"

namespace lapwing::io {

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
};

/// Throws InputError, showing the place and the cure.
Formula parse_formula(std::string_view text);

/// The call of a latent term, as its builder reads it.
core::TermCall term_call(const Expression& call);

}  // namespace lapwing::io
