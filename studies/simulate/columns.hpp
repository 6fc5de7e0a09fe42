#pragma once

#include "core/random.hpp"
#include "lapwing/simulate.hpp"

namespace lapwing::studies {

/// The scenario's data with its generated columns. Each column that is made by default adds a note to the table.
Table generate_columns(const Scenario& scenario, core::Random& random);

}  // namespace lapwing::studies
