#pragma once

#include "core/inference.hpp"
#include "posterior/origin.hpp"

// What is shared by the functions that add to a finished fit.

namespace lapwing::posterior {

/// The table "grid". Throws InputError unless the posterior is a nested fit of the model: "<what> need a nested fit".
Table grid_of(const Model& model, const Posterior& posterior, std::string_view what);

/// The columns of the table "fitted" that say which row is which.
Table row_labels(const Result& fit);

/// Adds a table, or replaces the one of that name.
void put_table(Result& result, const std::string& name, Table table);

void add_warning(Result& result, const std::string& warning);

/// A small table for a summary, under its header. Its columns of text must come first.
std::string table_lines(const Table& table);

}  // namespace lapwing::posterior
