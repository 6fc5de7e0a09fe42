#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/types.hpp"
#include "lapwing/table.hpp"

/// Finds rows that would count the same people twice: totals, and copies.
namespace lapwing::core {

/// Whether a label is a word for a total. With `of_strata`, also `All ages`, `Both sexes`, `Persons` and the like.
bool names_total(std::string_view label, bool of_strata);

/// Numbers the distinct combinations of the columns' cells from 0, in the order in which they appear.
std::vector<Index> groups_of(std::span<const Column> columns, std::size_t rows);

/// The label whose rows hold the sums of the rest. Either it is named as a total and each of the `amounts` is at least
/// about that sum, or each is exactly the sum in every group of rows. An amount is NaN where it is missing.
std::optional<std::string> total_among(const Column& labels, std::span<const Index> group_of_row,
                                       std::span<const View> amounts);

/// A warning of rows that repeat earlier ones cell for cell, if without them every combination of the `keys` has the
/// same number of rows. Records of individuals are often alike, but are not balanced like that.
std::optional<std::string> repeated_rows_warning(const Table& data, std::span<const Column> keys);

}  // namespace lapwing::core
