#pragma once

#include <optional>

#include "formula/formula.hpp"
#include "lapwing/table.hpp"

namespace lapwing::formula {

/// A column as levels in a canonical order.
struct Levels {
  std::vector<std::string> labels;
  std::vector<Index> of_row;
  Vector positions;     ///< Of times only: each level's place on the axis.
  std::string reading;  ///< Of times only: a note on their order, step and gaps; empty if there is nothing to say.
};

/// A column's distinct cells, in the order that a factor was given, or else that of core::label_less. A missing cell
/// has level -1.
Levels levels_of(const Column& column);

/// The same, except that cells which spell one number, such as `1` and `1.0`, are one level of a numeric column.
Levels levels_by_value(const Column& column);

/// The same levels with the given labels first, in that order. Labels that no row has are passed over.
Levels reordered(const Levels& levels, const std::vector<std::string>& first);

/// A warning of two labels that spell one number or differ only in letter case, blanks or a final stop, or of one that
/// a spreadsheet has rounded.
std::optional<std::string> look_alike_warning(const std::string& name, const Levels& levels);

/// A column without missing cells as places in time: numbers, or the labels that core::order_labels() knows.
/// Throws InputError at a cell that has no place.
Levels times_of(const Table& data, const std::string& column);

}  // namespace lapwing::formula
