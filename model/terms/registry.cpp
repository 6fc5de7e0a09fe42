#include <array>

#include "model/terms/term.hpp"

namespace lapwing::model {

// One line for each term. Its file in catalogue/ defines `void build_NAME(TermContext&)`. The number is the place, from
// 1, of the argument that names each row's area; 0 if there is none.
#define LAPWING_TERMS(TERM) \
  TERM(iid, 0)              \
  TERM(icar, 1)             \
  TERM(bym, 1)              \
  TERM(bym2, 1)             \
  TERM(leroux, 1)           \
  TERM(car, 1)              \
  TERM(sar, 1)              \
  TERM(rw1, 0)              \
  TERM(rw2, 0)              \
  TERM(ar1, 0)              \
  TERM(ar2, 0)              \
  TERM(generic, 0)          \
  TERM(lags, 0)             \
  TERM(measured, 0)         \
  TERM(matern, 0)           \
  TERM(dissimilarity, 1)    \
  TERM(localised, 1)        \
  TERM(mleroux, 1)          \
  TERM(shared, 1)           \
  TERM(interaction, 1)      \
  TERM(leroux_ar1, 1)

#define LAPWING_DECLARE_TERM(name, area) void build_##name(TermContext& context);
LAPWING_TERMS(LAPWING_DECLARE_TERM)

namespace {

struct RegisteredTerm {
  std::string_view name;
  TermBuilder build;
  std::size_t area_argument;
};

#define LAPWING_REGISTER_TERM(name, area) RegisteredTerm{#name, build_##name, area},
constexpr std::array registered_terms{LAPWING_TERMS(LAPWING_REGISTER_TERM)};

const RegisteredTerm* registered_term(std::string_view function) {
  const Index place = position_of(registered_terms, function, &RegisteredTerm::name);
  return place < count(registered_terms) ? &registered_terms[place] : nullptr;
}

}  // namespace

TermBuilder find_term(std::string_view function) {
  const RegisteredTerm* term = registered_term(function);
  return term != nullptr ? term->build : nullptr;
}

std::vector<std::string> term_names() {
  return mapped(registered_terms, [](const RegisteredTerm& term) { return std::string(term.name); });
}

std::string area_column(const Expression& term) {
  if (contains(term.arguments, "graph", &Expression::keyword)) return {};
  std::size_t place = registered_term(term.word)->area_argument;
  for (const Expression& argument : term.arguments) {
    if (!argument.keyword.empty() || place == 0 || --place > 0) continue;
    if (is_term(argument)) return area_column(argument);
    const std::vector<std::string> names = names_in(argument);  // It may stand inside factor().
    return names.empty() ? argument.word : names.front();
  }
  return {};
}

bool is_term(const Expression& expression) {
  return expression.kind == Expression::Kind::call && registered_term(expression.word) != nullptr;
}

std::vector<Expression> indices_of(const Expression& term) {
  std::vector<Expression> indices;
  for (const Expression& argument : term.arguments) {
    if (!argument.keyword.empty() && argument.keyword != "group" && argument.keyword != "replicate") continue;
    append(indices, is_term(argument) ? indices_of(argument) : std::vector{argument});
  }
  return indices;
}

}  // namespace lapwing::model
