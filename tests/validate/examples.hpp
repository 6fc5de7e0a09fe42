#pragma once

#include <cmath>

#include "core/random.hpp"
#include "core/special.hpp"
#include "lapwing/lapwing.hpp"

namespace lapwing::testing {

inline constexpr int lattice_side = 4;

/// Responses of every family on a square lattice, with a row for each area and time `t`. They follow a covariate `x`,
/// a smooth map, a trend and some noise.
inline Table lattice_responses(int times = 1) {
  const std::vector<std::string> names = {"id", "t", "x", "z", "e", "n", "y", "successes", "height", "zeros"};
  std::vector<core::Vector> columns(names.size());
  core::Random random(1);
  for (int time = 1; time <= times; ++time) {
    for (int area = 0; area < lattice_side * lattice_side; ++area) {
      const int across = area % lattice_side;
      const double x = random.normal();
      const double eta = 0.3 * x + 0.3 * (across - 1.5) + 0.2 * std::sin(time) + 0.25 * random.normal();
      const double expected = 5 + 10 * random.uniform();
      const double count = random.poisson(expected * std::exp(eta));
      const core::Vector row = {area + 1.0, 1.0 * time,
                                x,          across + std::sin(area),
                                expected,   30,
                                count,      random.binomial(30, core::logistic(eta)),
                                eta,        random.uniform() < 0.2 ? 0 : count};
      for (std::size_t k = 0; k < row.size(); ++k) columns[k].push_back(row[k]);
    }
  }
  Table table;
  for (std::size_t k = 0; k < names.size(); ++k) table.set({names[k], columns[k]});
  return table;
}

inline Model on_lattice(std::string formula, ModelOptions options = {}, int times = 1) {
  return {std::move(formula), lattice_responses(times), Graph::lattice(lattice_side, lattice_side), std::move(options)};
}

/// The numbers of one column, in the rows where another has a given text.
inline core::Vector where(const Table& table, std::string_view column, std::string_view key, std::string_view text) {
  core::Vector found;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (table[key].text(row) == text) found.push_back(table[column].numbers()[row]);
  }
  return found;
}

}  // namespace lapwing::testing
