#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "lapwing/posterior.hpp"

namespace lapwing {

struct MoranOptions {
  /// The column of the areas' ids. If it is empty: the column that the model's spatial term uses, or else `id`.
  std::string id;
  bool row_standardise = false;  ///< Scales each area's weights to sum to 1, as spdep does by default.
  int permutations = 9999;       ///< With 0, the p-value comes from the normal approximation.
  int threads = 0;               ///< 0 uses every core. Results do not depend on it.
  std::uint64_t seed = 1;
  Monitor monitor;
};

/// Moran's I of a column, tested against the alternative that neighbours are alike. Rows of one area are averaged, and
/// areas without a value are left out, each with a note.
///
/// The record holds `statistic`; its `expected` value and `sd` over all permutations; `p_value`, from the random ones;
/// `p_normal`, from the normal approximation; `areas` and `permutations`. The table "moran" has each area's `id`,
/// `value` and `neighbours`, the weighted mean of their values.
Result moran(const Table& data, std::string_view column, const Graph& graph, const MoranOptions& options = {});

/// The same for the Pearson residuals of a fit of `model`, which must have a graph but needs no spatial term.
Result moran(const Model& model, const Posterior& posterior, const MoranOptions& options = {});

}  // namespace lapwing
