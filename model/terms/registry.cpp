#include <array>

#include "model/terms/term.hpp"

namespace lapwing::model {

// One line for each term. Its file in catalogue/ defines `void build_NAME(TermContext&)`. The number is the place, from
// 1, of the argument that names each row's outcome, or 0 if there is none.
#define LAPWING_TERMS(TERM) \
  TERM(iid, 0)              \
  TERM(icar, 0)             \
  TERM(bym, 0)              \
  TERM(bym2, 0)             \
  TERM(leroux, 0)           \
  TERM(car, 0)              \
  TERM(rw1, 0)              \
  TERM(rw2, 0)              \
  TERM(ar1, 0)              \
  TERM(dissimilarity, 0)    \
  TERM(localised, 0)        \
  TERM(mleroux, 2)          \
  TERM(shared, 2)           \
  TERM(interaction, 0)      \
  TERM(leroux_ar1, 0)

#define LAPWING_DECLARE_TERM(name, outcome) void build_##name(TermContext& context);
LAPWING_TERMS(LAPWING_DECLARE_TERM)

namespace {

struct RegisteredTerm {
  std::string_view name;
  TermBuilder build;
  std::size_t outcome_argument;
};

#define LAPWING_REGISTER_TERM(name, outcome) RegisteredTerm{#name, build_##name, outcome},
constexpr std::array registered_terms{LAPWING_TERMS(LAPWING_REGISTER_TERM)};

const RegisteredTerm* registered_term(std::string_view function) {
  for (const RegisteredTerm& term : registered_terms) {
    if (term.name == function) return &term;
  }
  return nullptr;
}

}  // namespace

TermBuilder find_term(std::string_view function) {
  const RegisteredTerm* term = registered_term(function);
  return term != nullptr ? term->build : nullptr;
}

std::vector<std::string> term_names() {
  std::vector<std::string> names;
  names.reserve(registered_terms.size());
  for (const RegisteredTerm& term : registered_terms) names.emplace_back(term.name);
  return names;
}

std::optional<std::string> outcome_column(const TermCall& call) {
  const RegisteredTerm* term = registered_term(call.function);
  if (term == nullptr || term->outcome_argument == 0 || term->outcome_argument > call.arguments.size()) return {};
  return call.arguments[term->outcome_argument - 1];
}

}  // namespace lapwing::model
