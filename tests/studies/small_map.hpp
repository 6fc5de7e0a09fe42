#pragma once

#include <cmath>
#include <numeric>

#include "core/normal.hpp"
#include "core/random.hpp"
#include "lapwing/posterior.hpp"
#include "lapwing/read.hpp"
#include "support/files.hpp"

namespace lapwing::testing {

/// Made-up data on Graph::lattice(side, side): the counts `y` with `e` expected, the measurements `z`, a covariate `x`,
/// and each area's `band`, its row of the lattice.
inline Table small_map_data(int side, double expected) {
  core::Random random(7);
  std::vector<core::Vector> cells(6);
  for (int i = 0; i < side * side; ++i) {
    const int band = i / side;
    const double x = random.normal();
    const double predictor = 0.3 * x + 0.6 * std::sin(band + 0.5 * (i % side)) + 0.3 * random.normal();
    const double count = random.poisson(expected * std::exp(predictor));
    const core::Vector row = {i + 1.0, band + 1.0, x, expected, count, predictor + 0.3 * random.normal()};
    for (std::size_t k = 0; k < row.size(); ++k) cells[k].push_back(row[k]);
  }
  return Table(
      {{"id", cells[0]}, {"band", cells[1]}, {"x", cells[2]}, {"e", cells[3]}, {"y", cells[4]}, {"z", cells[5]}});
}

inline Model shared_model(const std::string& set, const std::string& formula, const ModelOptions& options) {
  return {formula, read_table(shared_path("data/" + set + "/data.csv").string()),
          read_graph(shared_path("data/" + set + "/graph.gal").string()), options};
}

inline std::string row_name(const std::string& stem, std::size_t row) {
  return stem + "[" + std::to_string(row + 1) + "]";
}

inline double average_of(core::View values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / core::count(values);
}

inline double variance_among(core::View values) {
  const double mean = average_of(values);
  double squares = 0;
  for (const double value : values) squares += core::square(value - mean);
  return squares / (core::count(values) - 1);
}

/// How far the share of draws below a quantile is from its probability, in standard errors of `effective` draws.
inline double quantile_z(core::View draws, double quantile, double probability, double effective) {
  double below = 0;
  for (const double value : draws) below += value < quantile ? 1 : 0;
  return (below / core::count(draws) - probability) / std::sqrt(probability * (1 - probability) / effective);
}

}  // namespace lapwing::testing
