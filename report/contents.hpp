#pragma once

#include <span>
#include <string>
#include <utility>
#include <vector>

#include "lapwing/marginal.hpp"
#include "lapwing/result.hpp"

namespace lapwing::report {

/// The tables that a page holds: a result's, cut to what a browser can draw, and a few made for the figures.
struct Contents {
  std::vector<std::pair<std::string, Table>> tables;
  std::vector<std::string> left_out;  ///< Sentences that tell the reader what was cut.
};

/// The marginals match the rows of the tables "parameters" and "fitted", or are empty.
Contents contents_of(const Result& result, std::span<const Marginal> parameters, std::span<const Marginal> fitted);

}  // namespace lapwing::report
