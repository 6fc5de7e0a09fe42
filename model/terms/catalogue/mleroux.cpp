#include "model/terms/covariance.hpp"
#include "model/terms/spatial.hpp"

namespace lapwing::model {

/// Leroux fields for several outcomes, with one ρ and a covariance Σ between them: Q = (ρR + (1 − ρ)I) ⊗ Σ⁻¹.
void build_mleroux(TermContext& context) {
  const std::vector<std::string>& columns = arguments_like(context, {"id", "outcome"});
  const Layout areas = by_area(context, columns[0]);
  const Layout outcomes = by_outcome(context, columns[1]);
  const Block between_outcomes = covariance_block(context, outcomes.levels.labels);
  const Index rho = add_uniform(context, "rho", 0, 1, 0.7);
  add_field(context, kronecker(leroux_block(context, rho, competes_with_intercept(context)), between_outcomes),
            crossed(areas, outcomes));
}

}  // namespace lapwing::model
