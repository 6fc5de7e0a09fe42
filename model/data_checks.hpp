#pragma once

#include <string>
#include <vector>

#include "formula/formula.hpp"
#include "lapwing/table.hpp"
#include "model/names.hpp"

namespace lapwing::model {

/// Warnings of what in the data may not be what it seems: numbers that look like codes for missing values, rows that
/// are totals of others, and copies of rows. `counts` is empty unless the responses are counts.
std::vector<std::string> data_warnings(const Formula& formula, const Table& data,
                                       const std::vector<std::string>& index_columns, View counts);

}  // namespace lapwing::model
