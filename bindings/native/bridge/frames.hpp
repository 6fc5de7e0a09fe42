#pragma once

#include "arguments.hpp"
#include "lapwing/table.hpp"

namespace lapwing::bridge {

/// A data frame arrives as a named list of columns: numbers, text, or the `codes` (from 0) and `levels` of a factor.
Table table_from(const Datum& frame, std::string_view name);
List frame_from(const Table& table);

/// The column that a formula means by this name, or nullptr.
const Column* find_in_any_case(const Table& table, std::string_view name);

/// Ids of any type as text, spelt as the library spells them.
Texts ids_from(const Datum& ids, std::string_view name);

/// The rows of `fresh`, without their responses, followed by those of `data`.
Table with_rows_to_predict(const Table& data, const Table& fresh, const std::string& formula);

}  // namespace lapwing::bridge
