#pragma once

#include "core/inference.hpp"
#include "posterior/origin.hpp"

// What is shared by the functions that add to a finished fit.

namespace lapwing::posterior {

/// The table "grid". Throws InputError unless the posterior is a nested fit of the model: "<what> need a nested fit".
Table grid_of(const Model& model, const Posterior& posterior, std::string_view what);

/// The same for a fit that is known to be nested.
Table grid_in(const Posterior& posterior, const core::Problem& problem);

/// Why draws of θ with this JointSampler::efficiency() may be wrong, or nothing.
std::string warning_of_efficiency(double efficiency);

/// The level and the quantiles that a fit was summarised with.
SummaryOptions summary_options_of(const Result& fit);

/// The columns of the table "fitted" that say which row is which.
Table row_labels(const Result& fit);

/// Adds a table, or replaces the one of that name.
void put_table(Result& result, const std::string& name, Table table);

void add_warning(Result& result, const std::string& warning);
/// Adds those that are new to the record, and to the summary.
void add_notes(Result& result, const std::vector<std::string>& notes);

/// A small table for a summary, under its header. Its columns of text must come first.
std::string table_lines(const Table& table);

}  // namespace lapwing::posterior
