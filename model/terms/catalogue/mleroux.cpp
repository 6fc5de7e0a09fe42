#include "model/terms/copies.hpp"

namespace lapwing::model {

/// Leroux fields for several outcomes, with one ρ and a covariance Σ between them: Q = (ρR + (1 − ρ)I) ⊗ Σ⁻¹.
void build_mleroux(TermContext& context) {
  const std::vector<std::string> columns = arguments_like(context, {"id", "outcome"});
  context.copy(unstructured_copies(columns[1]));
  context.build_as({.function = "leroux", .arguments = {columns[0]}});
}

}  // namespace lapwing::model
