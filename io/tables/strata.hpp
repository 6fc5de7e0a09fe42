#pragma once

#include "lapwing/expected.hpp"

namespace lapwing::io {

/// The rows of strata without those that are totals of others. What it leaves out or doubts goes into the notes and
/// warnings of `result`. Throws InputError for age bands that overlap, and for ids that have lost digits.
Table counted_once(Table rows, const Standardisation& names, Table& result);

}  // namespace lapwing::io
