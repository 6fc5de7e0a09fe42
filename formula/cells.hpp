#pragma once

#include <optional>
#include <string>

#include "core/types.hpp"
#include "lapwing/table.hpp"

namespace lapwing::formula {

/// 1 for `TRUE` and 0 for `FALSE`, in any of their usual spellings.
std::optional<double> truth_value(std::string_view cell);

/// The same, and `T` and `F`, which in a formula may also be columns.
std::optional<double> cell_truth(std::string_view cell);

/// A column as numbers, NaN where missing. Throws InputError at the first cell that is neither a number nor a truth
/// value; `cure` ends the message.
core::Vector numeric_cells(const Table& data, const Column& column, std::string_view cure = "");

/// Whether a column that holds some text was meant to hold numbers, and so must not quietly become a factor.
bool is_meant_as_numbers(const Column& column);

}  // namespace lapwing::formula
