#pragma once

#include "formula/levels.hpp"
#include "model/names.hpp"

namespace lapwing::model {

/// What a term is indexed by, as a column that is named after it: a column of the data, a crossing such as `id:sex`,
/// or any other expression. Throws InputError at a row where it has no value.
Column index_column(const Expression& index, const Table& data);

/// The data, with that column.
Table with_index(Table data, const Column& index);

/// The edges of so many bins of equal width, which span the values.
Vector bin_edges(View values, Index bins);
/// The bin that holds a value, or -1. Each holds its lower edge, and the last holds both.
Index bin_of(View edges, double value);
/// The bins as times, at their midpoints.
Levels binned(View edges, View values);

}  // namespace lapwing::model
