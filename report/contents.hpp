#pragma once

#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "lapwing/marginal.hpp"
#include "lapwing/result.hpp"
#include "lapwing/table.hpp"

namespace lapwing::report {

/// The tables that a page holds: a result's, cut to what a browser can draw, and a few made for the figures.
struct Contents {
  std::vector<std::pair<std::string, Table>> tables;
  std::vector<std::string> left_out;  ///< Sentences that tell the reader what was cut.
};

/// The marginals match the rows of the tables "parameters" and "fitted", or are empty.
Contents contents_of(const Result& result, std::span<const Marginal> parameters, std::span<const Marginal> fitted);

/// One row for each combination of `keys` in a table of fitted values, or nothing if no combination repeats.
///
/// `rows` counts the rows pooled, and `mean` is the mean of their posterior means, weighted by `expected` if there is
/// one. `observed` and `expected` are sums over the rows with a response, and `responses` counts those.
/// `residual_pearson` is their sum over the root of their number, which keeps it near a standard normal.
std::optional<Table> pooled(const Table& fitted, std::span<const std::string> keys);

}  // namespace lapwing::report
