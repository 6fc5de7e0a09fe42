#include <algorithm>

#include "model/terms/term.hpp"
#include "options/table.hpp"

namespace lapwing::options {

FormulaColumns columns_of(const std::string& formula) {
  const formula::Formula parsed = formula::parse_formula(formula, model::term_names());
  FormulaColumns columns{.response = formula::names_in(parsed.response)};
  for (const formula::Expression& term : parsed.latent) {
    if (columns.area.empty()) columns.area = model::area_column(term);
  }
  return columns;
}

bool names(const std::string& formula, const std::string& value) {
  const auto holds = [&](const auto& self, const formula::Expression& node) -> bool {
    return (!node.keyword.empty() && node.word == value) ||
           std::ranges::any_of(node.arguments, [&](const formula::Expression& each) { return self(self, each); });
  };
  return holds(holds, formula::parse_expression(formula));
}

Texts latent_terms() { return model::term_names(); }

}  // namespace lapwing::options
