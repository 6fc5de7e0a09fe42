#pragma once

#include "lapwing/posterior.hpp"

namespace lapwing::posterior {

/// The fit with the table "areas_without_rows", if its graph has such areas and the model needs nothing of them that
/// the data do not say. Otherwise a note says how to get their risks.
Posterior with_areas_without_rows(const Model& model, Posterior posterior, const FitOptions& options);

}  // namespace lapwing::posterior
