#include <array>

#include "model/terms/term.hpp"

namespace lapwing::model {

// One line for each term. Its file in catalogue/ defines `void build_NAME(TermContext&)`. The numbers are the places,
// from 1, of the arguments that name each row's area and its outcome; 0 if there is none.
#define LAPWING_TERMS(TERM) \
  TERM(iid, 0, 0)           \
  TERM(icar, 1, 0)          \
  TERM(bym, 1, 0)           \
  TERM(bym2, 1, 0)          \
  TERM(leroux, 1, 0)        \
  TERM(car, 1, 0)           \
  TERM(rw1, 0, 0)           \
  TERM(rw2, 0, 0)           \
  TERM(ar1, 0, 0)           \
  TERM(dissimilarity, 1, 0) \
  TERM(localised, 1, 0)     \
  TERM(mleroux, 1, 2)       \
  TERM(shared, 1, 2)        \
  TERM(interaction, 1, 0)   \
  TERM(leroux_ar1, 1, 0)

#define LAPWING_DECLARE_TERM(name, area, outcome) void build_##name(TermContext& context);
LAPWING_TERMS(LAPWING_DECLARE_TERM)

namespace {

struct RegisteredTerm {
  std::string_view name;
  TermBuilder build;
  std::size_t area_argument;
  std::size_t outcome_argument;
};

#define LAPWING_REGISTER_TERM(name, area, outcome) RegisteredTerm{#name, build_##name, area, outcome},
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
    const std::vector<std::string> names = names_in(argument);  // It may stand inside factor().
    return names.empty() ? argument.word : names.front();
  }
  return {};
}

std::optional<std::string> outcome_column(const TermCall& call) {
  const RegisteredTerm* term = registered_term(call.function);
  if (term == nullptr || term->outcome_argument == 0 || term->outcome_argument > call.arguments.size()) return {};
  return call.arguments[term->outcome_argument - 1];
}

}  // namespace lapwing::model
