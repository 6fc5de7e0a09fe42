#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "lapwing/map.hpp"
#include "lapwing/posterior.hpp"

// What is worked out from a finished fit by the method `nested` or `mcmc`. Each function throws InputError if the
// posterior is not a fit of the model.

namespace lapwing {

/// For what has no deterministic marginal.
struct MonteCarloOptions {
  /// Independent draws, or as many of MCMC's as are worth that. The default leaves an error under 0.03 probit units at
  /// the 2.5% and 97.5% quantiles.
  int draws = 8500;
  int threads = 0;  ///< 0 uses every core. Results do not depend on it.
  std::uint64_t seed = 1;
  Monitor monitor;
};

struct DeriveOptions {
  /// Each is "NAME = EXPRESSION by COLUMN, …", such as "asr = 100000 * standardised(age, esp2013) by id, sex".
  std::vector<std::string> quantities;
  /// Standard populations beside those of ModelOptions::with. Each has the levels first, and their sizes last.
  std::vector<std::pair<std::string, Table>> standards;
  MonteCarloOptions monte_carlo;
  /// The rows of a quantity that ends with "in new_rows", such as "forecast = total() by year in new_rows".
  Table new_rows;
  /// With a matern() term, these polygons give the new rows a column `area`, if a quantity names it and they lack it.
  const Map* map = nullptr;
};

/// The fit with a table "derived_NAME" for each quantity.
Posterior with_derived(const Model& model, const Posterior& posterior, const DeriveOptions& options);

/// Throws the InputError that with_derived() would, so that it can come before the fit.
void check_derived(const Model& model, const DeriveOptions& options);

/// The fit with the table "new_rows", which has the columns of "fitted" and summaries of a new response. The rows may
/// have new groups and new times. Those that have a response are scored.
Posterior with_new_rows(const Model& model, const Posterior& posterior, const Table& rows,
                        const MonteCarloOptions& options = {});

/// That table alone. Table::notes() holds any warning.
Table predict(const Model& model, const Posterior& posterior, const Table& rows, const MonteCarloOptions& options = {});

/// Throws the InputError that those would, so that it can come before the fit.
void check_new_rows(const Model& model, const Table& rows);

struct HotSpotOptions {
  double probability = 0.95;      ///< That all of the joint set exceed the threshold.
  double false_discovery = 0.05;  ///< The expected share of the other set that does not exceed it.
  std::string of;                 ///< A derived quantity of this fit; if empty, the fitted values.
  MonteCarloOptions monte_carlo;
};

/// The fit with the table "hot_spots": two sets of rows that exceed the threshold of `p_exceed`, each of which allows
/// for the many comparisons.
Posterior with_hot_spots(const Model& model, const Posterior& posterior, const HotSpotOptions& options = {});

}  // namespace lapwing
