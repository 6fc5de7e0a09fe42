#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lapwing/table.hpp"

namespace lapwing {

/// Names the columns of a table that has a row for each area and stratum.
struct Standardisation {
  std::vector<std::string> by = {"id"};  ///< What the result has a row for: the area, and perhaps the year.
  std::vector<std::string> strata;       ///< Such as age and sex. If empty, one rate serves every row.
  std::string cases = "cases";
  std::string population = "population";
  /// The strata columns, and either `rate` (cases a person) or the cases and population columns. If absent, the rates
  /// are those of all the areas together.
  std::optional<Table> reference;
};

/// Indirect standardisation: expected = Σ over strata of population × reference rate. The result has the `by` columns,
/// `observed`, `expected`, `population`, and each other column that is constant within its rows. `observed` is missing
/// where any of its counts is.
Table expected_counts(const Table& rows, const Standardisation& standardisation);

}  // namespace lapwing
