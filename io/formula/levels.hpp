#pragma once

#include "core/terms/term.hpp"

namespace lapwing::io {

/// A column's distinct cells, in the order that a factor was given, or else that of core::label_less. A missing cell
/// has level -1.
core::Levels levels_of(const Column& column);

/// The same, except that cells which spell one number, such as `1` and `1.0`, are one level of a numeric column.
core::Levels levels_by_value(const Column& column);

/// The same levels with the given labels first, in that order. Labels that no row has are passed over.
core::Levels reordered(const core::Levels& levels, const std::vector<std::string>& first);

/// A warning of two labels that spell one number, or differ only in letter case, blanks or a final stop.
std::optional<std::string> look_alike_warning(const std::string& name, const core::Levels& levels);

/// A column without missing cells as places in time: numbers, or labels such as `2020-03`, `2020Q1` and `week 7`.
/// Throws InputError at a cell that has no place.
core::Levels times_of(const Table& data, const std::string& column);

/// A note on the steps between times that are longer than the shortest, if there are such.
std::optional<std::string> gap_note(const std::string& name, const core::Levels& times);

}  // namespace lapwing::io
