#pragma once

#include <optional>

#include "lapwing/model.hpp"

namespace lapwing::posterior {

/// The ids of the areas that the model's spatial term has, and its data have not.
std::vector<std::string> areas_without_rows(const Model& model);

/// The rows that those areas would have: one for each of the times and strata that most other areas have. Nothing if
/// the model reads a column that differs among areas, such as a covariate, and the lookup does not give it; or if the
/// rows would far outnumber the data.
std::optional<Table> rows_like_the_others(const Model& model, const std::vector<std::string>& areas);

}  // namespace lapwing::posterior
