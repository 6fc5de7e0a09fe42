#pragma once

#include <functional>

#include "core/problem.hpp"
#include "mcmc/kernel.hpp"

namespace lapwing::posterior {

/// Columns of a table of draws that are read from a state together.
struct Quantities {
  enum class Kind { parameters, shares, fitted, effects, log_likelihood, predictions };

  Kind kind = Kind::parameters;
  std::vector<std::string> names;
  std::function<core::Vector(const mcmc::State&, core::Random&)> read;  ///< One value for each name.
};

/// Everything that can be drawn, in the order of the columns. The problem must outlive it.
std::vector<Quantities> quantities_of(const core::Problem& problem);

/// Such as "fitted[1]" for the row 0.
std::string of_row(std::string_view stem, std::size_t row);

}  // namespace lapwing::posterior
