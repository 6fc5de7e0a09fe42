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

Texts latent_terms() { return model::term_names(); }

}  // namespace lapwing::options
