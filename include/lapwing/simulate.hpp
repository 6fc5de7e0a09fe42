#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "lapwing/model.hpp"
#include "lapwing/result.hpp"

namespace lapwing {

/// A model to draw data from.
struct Scenario {
  std::string formula;  ///< Its response is a column's name, or the log of one.
  /// Covariates, offsets and trials. If it has no columns there is a row for each area of the graph, covariates are
  /// `normal(0, 1)`, expected counts `uniform(10, 30)` and trials 20, unless `columns` says otherwise.
  Table data;
  Graph graph;
  ModelOptions model;  ///< Its priors give the parameters that `truth` leaves out.
  /// Columns to generate, in order. Each is "NAME ~ RULE", where the rule is a number, a proper distribution such as
  /// `normal(0, 2)`, `one_of(0, 1)`, or `each(2001:2010)`, which repeats every row for each value.
  std::vector<std::string> columns;
  /// True values of coefficients, hyperparameters and cluster levels, such as {"car.variance", 0.2}.
  std::vector<std::pair<std::string, double>> truth;
};

/// Draws parameters, latent effects and responses. The result has the table "data", ready to fit, and the true values
/// in "parameters" (name, value), "fitted" (row, value), "effects" (term, level, value) and, for localised(),
/// "clusters" (area, group). Replicates, from 1, of one seed share their generated columns, and are those of a study.
/// Throws InputError if a parameter has neither a value nor a proper prior.
Result simulate(const Scenario& scenario, std::uint64_t seed = 1, int replicate = 1);

}  // namespace lapwing
