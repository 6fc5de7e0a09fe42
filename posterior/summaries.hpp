#pragma once

#include <span>

#include "lapwing/marginal.hpp"
#include "lapwing/options.hpp"
#include "lapwing/table.hpp"

namespace lapwing::posterior {

/// Appends `mean`, `sd`, `mode`, the quantiles, `hpd_low` and `hpd_high`, with one row for each marginal.
void add_summaries(Table& table, std::span<const Marginal> marginals, const SummaryOptions& options, int threads);

/// Appends the probability that each lies above a threshold.
void add_exceedance(Table& table, const std::string& name, std::span<const Marginal> marginals, double threshold);

/// The labels and then the figures. A label that has the name of another column gets the prefix "data.".
Table side_by_side(const Table& labels, const Table& figures, Table first = {});

Column multiplied(const Column& column, double factor);

/// Calls task(row) for each row, in runs long enough to be worth a thread.
void for_each_row(std::size_t rows, int threads, const std::function<void(std::size_t)>& task);

}  // namespace lapwing::posterior
