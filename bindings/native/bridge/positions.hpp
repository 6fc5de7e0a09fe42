#pragma once

#include "arguments.hpp"

namespace lapwing::bridge {

/// Looks for a graph whose numbers are row numbers, old or new, and not the ids that it would be joined by. Throws
/// InputError if that is so, and returns a warning if the neighbours only seem misplaced.
///
/// Besides `data`, `graph` and its options it reads `formula` or `id` for the column of ids, and what the interpreter
/// knows of the rows: their `labels` if those are numbers, the `first` such number, a point `x` and `y` in each, and
/// whether the graph is `named_by_rows`.
Texts examine_positions(Arguments& arguments);

}  // namespace lapwing::bridge
