#pragma once

#include <span>

#include "lapwing/marginal.hpp"
#include "lapwing/options.hpp"
#include "lapwing/table.hpp"

namespace lapwing::posterior {

/// Appends `mean`, `sd`, `mode`, the quantiles, `hpd_low` and `hpd_high`, with one row for each marginal.
void add_summaries(Table& table, std::span<const Marginal> marginals, const SummaryOptions& options, int threads);

/// Calls task(row) for each row, in runs long enough to be worth a thread.
void for_each_row(std::size_t rows, int threads, const std::function<void(std::size_t)>& task);

}  // namespace lapwing::posterior
