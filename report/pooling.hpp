#pragma once

#include <optional>
#include <span>
#include <string>

#include "lapwing/table.hpp"

namespace lapwing::report {

/// One row for each combination of `keys` in a table of fitted values, or nothing if no combination repeats.
///
/// `rows` counts the rows pooled, and `mean` is the mean of their posterior means, weighted by `expected` if there is
/// one. `observed` and `expected` are sums over the rows with a response, and `responses` counts those.
/// `residual_pearson` is their sum over the root of their number, which keeps it near a standard normal.
std::optional<Table> pooled(const Table& fitted, std::span<const std::string> keys);

}  // namespace lapwing::report
